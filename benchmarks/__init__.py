"""Measurements of speed and memory, as ratios to a peer timed in the same run. `python -m benchmarks --help`."""
