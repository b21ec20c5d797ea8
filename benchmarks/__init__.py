"""Speed, memory and coverage, measured. Run with ``python -m benchmarks``."""
