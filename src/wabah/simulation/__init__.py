"""Integrators. Nothing here knows of epidemics."""
