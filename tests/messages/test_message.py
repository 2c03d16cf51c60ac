"""A message is its own English, and can be said again in Indonesian."""

import copy
import pickle

import numpy as np

from wabah.messages import capitalised, counted, listing, message, say, sentences, separated, speaking


def in_indonesian(said):
    with speaking("id"):
        return say(said)


def test_slots_are_translated_unless_they_are_the_users():
    verdict = message("{most} and {last}", most=message("proved"), last="proved {x}")
    assert verdict == say(verdict) == "proved and proved {x}"
    assert in_indonesian(verdict) == "terbukti dan proved {x}"


def test_numbers_get_a_decimal_comma_and_their_lists_semicolons():
    assert in_indonesian(message("{a:.2f} {b:,} {c}", a=np.float64(2.5), b=12_000, c="0.5")) == "2,50 12.000 0.5"
    assert listing([0.5, 1.5, 2]) == "0.5, 1.5 and 2"
    assert in_indonesian(listing([0.5, 1.5, 2], "or")) == "0,5; 1,5 atau 2"
    assert in_indonesian(listing([1, 2, 3])) == "1, 2, dan 3"


def test_english_has_a_singular_and_a_plural():
    def found(count):
        return counted(
            "The search found {count} non-negative equilibrium",
            "The search found {count} non-negative equilibria",
            count,
        )

    assert [found(count)[-10:] for count in (0, 1, 2)] == ["equilibria", "quilibrium", "equilibria"]
    assert in_indonesian(found(2)) == "Pencarian menemukan 2 titik kesetimbangan tak negatif"


def test_a_capital_goes_on_our_words_and_not_on_a_name():
    assert (capitalised(message("proved")), in_indonesian(capitalised(message("proved")))) == ("Proved", "Terbukti")
    assert say(capitalised(listing(["beta", "mu"]))) == "beta and mu"


def test_a_message_survives_a_copy_and_a_journey_to_another_process():
    said = sentences(separated([message("proved"), 0.5], ": "), None, capitalised(message("computed")))
    for again in (pickle.loads(pickle.dumps(said)), copy.deepcopy(said)):
        assert (again, in_indonesian(again)) == ("proved: 0.5 Computed", "terbukti: 0,5 Dihitung")
