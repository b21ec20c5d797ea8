"""One module per result of the standard analysis."""
