import numpy as np
import pytest
from support import model_of
from support.oracle import value

VALUES = {"a": 0.7, "b": 1.9, "c": 0.4, "d": 1.3, "g": 0.5}
CONTACTS = {
    "reducible": ["a, b", "0, c"],
    "rank one": ["a*c, a*d", "b*c, b*d"],
    "equal row sums": ["a, b, c", "b, c, a", "a, c, b"],
    "two by two": ["a, b", "c, d"],
    "a cycle of three": ["0, a, 0", "0, 0, b", "c, 0, 0"],
    "rank two": ["a, b, b", "c, 0, 0", "d, 0, 0"],
    "a linear factor": ["a, b, 0", "0, a, 8*b", "b, 0, a"],
}


@pytest.mark.parametrize("rows", CONTACTS.values(), ids=CONTACTS)
def test_each_rule_gives_the_largest_eigenvalue(rows):
    """An SIS model in groups, whose next-generation matrix is its matrix of contacts over g."""
    contacts = [row.split(", ") for row in rows]
    lines = ["infected: " + ", ".join(f"I{i}" for i in range(len(rows)))]
    for i, row in enumerate(contacts):
        force = " + ".join(f"{entry}*I{j}" for j, entry in enumerate(row) if entry != "0")
        lines.append(f"I{i}' = (1 - I{i})*({force}) - g*I{i}")
    formula = model_of(";".join(lines)).analyze(proofs=False).r0.formula
    matrix = np.array([[value(entry, VALUES) for entry in row] for row in contacts]) / VALUES["g"]
    assert value(formula, VALUES) == pytest.approx(np.abs(np.linalg.eigvals(matrix)).max())


def test_with_no_closed_form_there_is_the_matrix_and_the_number():
    contacts = np.array([[5, 1, 2], [2, 3, 1], [1, 2, 7]]) / 10
    lines = [f"I{i}' = (1 - I{i})*({' + '.join(f'c{i}{j}*I{j}' for j in range(3))}) - g*I{i}" for i in range(3)]
    lines += [f"c{i}{j} = {contacts[i, j]}" for i in range(3) for j in range(3)]
    r0 = model_of(";".join([*lines, "g = 0.5"])).analyze().to_dict()["r0"]
    assert r0["formula"] is None
    assert "degree 3" in r0["reason"]
    assert r0["next_generation_matrix"] == pytest.approx(contacts / 0.5)
    assert r0["value"] == pytest.approx(max(np.linalg.eigvals(contacts).real) / 0.5)
    assert r0["thresholds"]["g"] == pytest.approx([0.5 * r0["value"]])
