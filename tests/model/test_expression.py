import copy
import pickle
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor

from support.formulas import read

from wabah.model.expression import symbol


def test_formulas_that_are_written_alike_are_equal_and_so_are_their_copies():
    node = read("beta*S*I/(1 + 0.5*I) - exp(-mu)")
    assert node == read("beta*S*I/(1 + 0.5*I) - exp(-mu)") == copy.deepcopy(node) == pickle.loads(pickle.dumps(node))
    assert node != read("beta*I*S/(1 + 0.5*I) - exp(-mu)")


def test_a_formula_in_use_outlasts_many_others_and_the_parts_of_an_unused_one_are_freed():
    kept = symbol("kept") * symbol("in use") + 3
    part = weakref.ref((symbol("dropped") * symbol("unused") + 3).args[0])
    count = 0
    while part() is not None and count < 5_000_000:
        symbol(f"passing {count}")
        count += 1
    assert part() is None
    assert kept == symbol("kept") * symbol("in use") + 3


def test_threads_that_write_the_same_formulas_get_equal_ones():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            first, *others = pool.map(lambda _: [symbol(f"x {k}") * symbol("y") for k in range(3000)], range(4))
    finally:
        sys.setswitchinterval(interval)
    assert all(other == first for other in others)
