"""What it takes to control an epidemic."""

from wabah.api.subject import Subject


class Controlling(Subject):
    pass
