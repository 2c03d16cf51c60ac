"""Fitting a model to data."""

from wabah.api.subject import Subject


class Fitting(Subject):
    pass
