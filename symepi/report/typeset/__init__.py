"""Formulas as LaTeX that fits the page, for every format but the terminal."""
