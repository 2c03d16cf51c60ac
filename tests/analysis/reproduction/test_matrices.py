import pytest
from support import model_of, ruling


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ("S' = 1 - S - S*sqrt(I); I' = S*sqrt(I) - I", "no derivative"),
        ("S' = -2*S*I; I' = 2*S*I; S(0) = 1", "do not empty"),
        ("S' = S - 2*S*I; I' = 2*S*I - I", "unstable even without disease"),
        ("x' = -x", "no infected classes"),
    ],
)
def test_where_the_method_does_not_apply_there_is_a_reason_and_no_number(lines, reason):
    r0 = model_of(lines).analyze().r0
    assert (r0.value, r0.formula) == (None, None)
    assert reason in r0.reason


@pytest.mark.parametrize(("b", "verdict"), [("1/3 + 1e-40", "holds"), ("1/3", "fails"), ("1/3 - 1e-40", "fails")])
def test_the_side_of_one_is_exact(b, verdict):
    """R0^2 = 3 b."""
    found = ruling(f"infected: x, y; x' = 3*y*(1 - x) - x; y' = b*x*(1 - y) - y; b = {b}", "R0 > 1")
    assert (found["verdict"], found["status"]) == (verdict, "proved")
