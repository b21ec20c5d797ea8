"""From a system as it was read, and what is declared of it, to the parts of a model."""
