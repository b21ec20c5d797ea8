"""Series in words and as JSON."""
