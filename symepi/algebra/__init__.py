"""Exact algebra with no epidemiology: rational functions, names, signs, series, budgets."""
