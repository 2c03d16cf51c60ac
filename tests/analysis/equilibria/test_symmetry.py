import pytest

import wabah
from wabah.analysis.equilibria.symmetry import equal_classes
from wabah.analysis.structure.settling import settle


@pytest.mark.parametrize(
    ("name", "groups"),
    [("seis-transport", [["S1", "S2"], ["E1", "E2"], ["I1", "I2"]]), ("seis", [])],
)
def test_only_the_classes_of_identical_patches_are_taken_equal(name, groups):
    assert equal_classes(settle(wabah.load(name)._equations)) == groups
