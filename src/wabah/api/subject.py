"""What every question asked of a model starts from."""

from wabah.model.model import Model as Equations


class Subject:
    def __init__(self, equations: Equations) -> None:
        self._model = equations

    @property
    def _equations(self) -> Equations:
        """One equation for each class."""
        return self._model
