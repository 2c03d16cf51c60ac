import pickle

from wabah.messages import advised, as_clause, capitalised, message, say, speaking, without_advice

FACT = message("The delay {delay} has no value.", delay="tau")
ADVICE = message("Did you mean {word}?", word="tau1")


def test_the_text_is_both_sentences():
    assert advised(FACT, ADVICE) == "The delay tau has no value. Did you mean tau1?"
    assert advised("", ADVICE) == "Did you mean tau1?"


def test_the_fact_is_left_and_is_still_a_message():
    assert without_advice(advised(FACT, ADVICE)).slots == {"delay": "tau"}
    assert without_advice(advised("", ADVICE)) == ""
    assert without_advice(FACT) == FACT
    assert without_advice("a title") == "a title"


def test_advice_is_left_out_of_a_reason_inside_a_sentence():
    reason = advised(message("no class is infected"), message("name one"), "; ")
    sentence = message("{reason}, at {value:.2f}.", reason=capitalised(reason), value=0.5)
    assert sentence == "No class is infected; name one, at 0.50."
    assert without_advice(sentence) == "No class is infected, at 0.50."


def test_it_stays_apart_on_the_way_from_a_worker_and_is_translated():
    arrived = pickle.loads(pickle.dumps(advised("", ADVICE)))
    assert without_advice(arrived) == ""
    with speaking("id"):
        assert say(arrived) == "Apakah maksud Anda tau1?"


def test_the_cause_of_an_error_becomes_a_reason_in_either_language():
    reason = as_clause(message("There is no language {language}.", language="fr"))
    assert reason == "There is no language fr"
    with speaking("id"):
        assert say(reason) == "Bahasa fr tidak tersedia"
