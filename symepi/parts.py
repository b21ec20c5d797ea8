"""The parts of an analysis by name. This module is light enough for ``--help`` to import."""

PARTS = ("region", "dfe", "r0", "endemic", "stability", "bifurcation", "sensitivity", "series")
STABILITY_PARTS = ("dfe_local", "dfe_global", "endemic_local", "endemic_global")

DEFAULT_TIMEOUT = 30.0
