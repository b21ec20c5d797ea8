"""Lyapunov functions: checking those of a user, and finding our own."""
