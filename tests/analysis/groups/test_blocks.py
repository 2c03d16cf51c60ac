"""F and V in block form."""

from support import model_of

from wabah.report.writers.terminal import as_text


def test_without_values_the_blocks_still_come():
    found = model_of(
        "index i, j: 1..50; dS[i]/dt = -S[i]*sum(j, b[i,j]*I[j]); dI[i]/dt = S[i]*sum(j, b[i,j]*I[j]) - g[i]*I[i]"
    ).analyze()
    assert found.r0.reason == "there is no value for b and g"
    working = as_text(found._document())
    assert "F(I[i], I[k]) = S[i]*b[i,k]" in working
    assert "V(I[i], I[k]) = g[i]*delta[i,k]" in working
