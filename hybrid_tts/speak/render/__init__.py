"""From selected units, or targets alone, to samples."""
