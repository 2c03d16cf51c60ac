"""Estimating parameters from case data, by maximum likelihood."""
