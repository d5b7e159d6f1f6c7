"""Speed and size, measured. Run `python -m benchmarks.speed` or `benchmarks.scaling`."""
