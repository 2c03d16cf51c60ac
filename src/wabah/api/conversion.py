"""Writing a model in another format."""

from wabah.api.subject import Subject


class Converting(Subject):
    pass
