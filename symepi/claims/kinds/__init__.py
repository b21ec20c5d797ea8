"""One function for each kind of claim, from a ``Setting`` to a ``Finding``."""
