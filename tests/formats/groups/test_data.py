"""Tables and lists in a model with indices."""

import numpy as np
import pytest
from support import model_of

import wabah

SIS = "dS[i]/dt = -S[i]*sum(j, C[i,j]*I[j]) + I[i]; dI[i]/dt = S[i]*sum(j, C[i,j]*I[j]) - I[i]; S[i](0) = 1"

MATRIX = np.array([[1, 2, 0], [0.5, 3, 1], [4, 0, 2]])


def with_table(tmp_path, index, table, line='C[i,j] = table("c.csv")'):
    (tmp_path / "c.csv").write_text(table)
    (tmp_path / "m.epi").write_text(f"index i, j: {index}\n{line}\n{SIS.replace(';', chr(10))}\nI[1](0) = 0.001")
    return wabah.load(tmp_path / "m.epi")


@pytest.mark.parametrize(
    ("index", "table", "line"),
    [
        ("A, B, Kota C", "1,2,0\n0.5,3,1\n4,0,2", 'table("c.csv")'),
        ("A, B, Kota C", ",Kota C,a,B\nB,1,0.5,3\nkota c,2,4,0\nA,0,1,2", 'table("c.csv")'),
        ("1 .. 3", "x;B;A;C\nA;2;1;\nB;3;0,5;1\nC;;4;2", 'table("c.csv")'),
        ('table("c.csv")', "x,A,B,C\nA,1,2,0\nB,0.5,3,1\nC,4,0,2", 'table("c.csv")'),
        ("A, B, C", "from,to,n\nC,C,2\nA,A,1\nA,B,2\nB,A,0.5\nB,B,3\nB,C,1\nC,A,4", 'table("c.csv")'),
        (
            "1 .. 3",
            "from,to,n,other\n3,3,4,0\n1,1,2,0\n1,2,4,0\n2,1,1,0\n2,2,6,0\n2,3,2,0\n3,1,8,0",
            'table("c.csv", n)/2',
        ),
        ("1 .. 3", "", "[[1, 2, 0], [1/2, 3, 1], [4, 0, 2]]"),
    ],
)
def test_a_matrix_is_matched_by_its_labels(tmp_path, index, table, line):
    model = with_table(tmp_path, index, table, f"C[i,j] = {line}")
    expected = model_of(f"index i, j: 1..3; C[i,j] = {MATRIX.tolist()}; {SIS}; I[1](0) = 0.001").simulate(1)
    found = model.simulate(1)
    assert [found[name][-1] for name in model.states] == pytest.approx(
        [expected[f"{s}[{k}]"][-1] for k in "123" for s in "SI"]
    )
    assert model.analyze(proofs=False).r0.value == pytest.approx(
        max(abs(np.linalg.eigvals(np.diag([1.001, 1, 1]) @ MATRIX)))
    )


@pytest.mark.parametrize(
    ("index", "table", "words"),
    [
        ("Bogor, Depok", ",Bogor,Depko\nBogor,1,2\nDepok,3,4", ["has Depko", "lacks Depok", "Did you mean Depok?"]),
        ("1 .. 3", "1,2\n3,4", ["2 by 2", "3 by 3"]),
        ("A, B, C", ",A,B\nA,1,2\nB,3,4", ["lacks C"]),
        ("A, B", "from,to,n\nA,B,1\nA,B,2\nB,A,1", ["A, B twice"]),
        ("A, B", ",A,B\nA,1,x\nB,3,4", ["'x'", "line 2"]),
    ],
)
def test_a_wrong_table_is_named(tmp_path, index, table, words):
    with pytest.raises(wabah.InputError) as error:
        with_table(tmp_path, index, table)
    assert all(word in str(error.value) for word in words)


def test_a_label_stays_text(run, tmp_path):
    (tmp_path / "p.csv").write_text("name,n\n=1+1,5\n<b>$x\\y$</b>,6\n")
    (tmp_path / "m.epi").write_text(f'index i, j: table("p.csv")\nC[i,j] = 1\n{SIS.replace(";", chr(10))}')
    assert run("analyze", "m.epi", "--report", "r.html").status == 0
    assert "<b>$" not in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert run("simulate", "m.epi", "--until", 1, "--out", "p.csv").status == 2
