"""No row of a system is lost without a word."""

import wabah

SYSTEM = r"""\begin{align}
\dot S &= A - b S I - m S \\
%s &= b S I - m I
\end{align}
Then it follows that $V(S, I) = S + I$.
"""


def test_a_row_whose_left_side_is_not_understood_gets_a_warning(run, tmp_path):
    (tmp_path / "paper.tex").write_text(SYSTEM % r"\tau \dot I")
    assert "line 3 was left out" in run("convert", "paper.tex").err


def test_equations_in_the_prose_get_none():
    assert not any("left out" in warning for warning in wabah.parse(SYSTEM % r"\dot I").analyze(proofs=False).warnings)
