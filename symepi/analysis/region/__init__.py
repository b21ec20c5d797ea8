"""Positivity, invariance and bounds on solutions. `feasible` puts them together."""
