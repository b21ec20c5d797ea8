"""Figures: what each one shows, and its drawing with Matplotlib or TikZ."""
