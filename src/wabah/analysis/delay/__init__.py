"""Delay equations: their linearisation, and stability as a delay grows."""
