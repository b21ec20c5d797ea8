"""Claims about a model, their checks, and the files that carry them."""
