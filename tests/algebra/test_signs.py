import random

from support.formulas import random_fraction, read

from wabah.algebra.signs import Sign, Signs
from wabah.formats.epi import parse_model
from wabah.model.evaluation import evaluate


def test_a_sign_that_is_claimed_is_the_sign_at_every_sample():
    pick, claims = random.Random(0), 0
    signs = Signs().given(parse_model("z' = a + b + c\nassume: c < 1").assumptions[0])
    signs = signs.given(parse_model("z' = a + b + c\nassume: a*c > b").assumptions[0])
    for _ in range(250):
        node = read(random_fraction(pick, 2))
        claimed = signs.of(node)
        claims += claimed != Sign.UNKNOWN
        for _ in range(15):
            a, c = 10 ** pick.uniform(-2, 2), pick.random()
            value = evaluate(node, {"a": a, "c": c, "b": a * c * pick.random()})
            assert abs(value) < 1e-9 or (Sign.POSITIVE if value > 0 else Sign.NEGATIVE) in claimed
    assert claims > 100
    assert (signs.of(read("a - b")), Signs().of(read("a - b"))) == (Sign.POSITIVE, Sign.UNKNOWN)
