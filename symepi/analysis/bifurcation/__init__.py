"""The bifurcation at R0 = 1. `direction` puts it together."""
