"""The sections on global stability."""
