"""Floating-point work: lambdified right-hand sides, integration, sweeps and sampling."""
