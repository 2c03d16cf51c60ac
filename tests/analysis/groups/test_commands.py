"""Every command takes a large model with indices."""

import pytest


@pytest.mark.parametrize(
    "words",
    [
        "analyze --report r.html --parameter u[65+] --working",
        "simulate --plot p.png --out t.csv",
        "simulate --plot p.png --show I[a] --view multiples",
        "simulate --plot p.png --vary q=0.03,0.05 --vary I[1](0)=1,5",
        "simulate --plot p.png --phase S,I[65+] --method rk4 --step 0.5",
        "simulate --compare schools_closed",
        "sweep --vary q=0.01..0.05:3 --vary C[1,2]=1,2 --of R0,peak:I,final:R[65+],final_size,threshold:q --plot p.png",
        "sensitivity --of R0,peak:I",
        "bifurcate --plot p.png --working",
    ],
)
def test_the_commands_take_many_groups(run, words):
    command, *options = (word.replace("schools_", "schools ") for word in words.split())
    done = run(command, "ages-made-up", *options)
    assert done.status == 0, done.err
    assert "sum(b, C[a,b]*I[b]/N[b])" in done.out
