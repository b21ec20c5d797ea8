"""The immutable model, its flows, and the readers that produce it."""
