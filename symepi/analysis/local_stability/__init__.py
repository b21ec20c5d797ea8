"""Local stability of the disease-free and endemic equilibria, for all parameter values."""
