"""Speech recognisers and the predictor of opinion scores."""
