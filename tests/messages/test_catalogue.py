"""Every message has its Indonesian, with the same slots, and no English sentence stands outside a message."""

from functools import cache

import pytest
from support import prose

from wabah.messages.language import catalogue

pytestmark = pytest.mark.xdist_group("catalogue")


@cache
def calls():
    """Each with its place, its templates, and the slots that it fills."""
    found = []
    for path in prose.source_files():
        place = path.relative_to(prose.ROOT)
        found += [(f"{place}:{line}", templates, filled) for line, templates, filled in prose.messages(path)]
    return found


def slots_of(*templates):
    """Apart from the count, which a singular need not show."""
    return {slot for template in templates for slot in prose.slots_of(template) if slot[0] != "count"}


def test_every_template_is_written_out_and_gets_its_slots():
    assert len(calls()) > 1000
    assert not [place for place, templates, _ in calls() if not all(isinstance(own, str) for own in templates)]
    wrong = [
        place
        for place, templates, filled in calls()
        if {name for name, _ in slots_of(*templates)} != filled - {"count"}
    ]
    assert not wrong


def test_every_message_has_its_indonesian():
    missing = [f"{place}: {templates[0]}" for place, templates, _ in calls() if templates[0] not in catalogue("id")]
    assert not missing, "Run 'make messages', and fill in messages/id.po:\n" + "\n".join(missing)


def test_every_translation_has_the_slots_of_its_message():
    wrong = []
    for place, templates, _ in calls():
        translation = catalogue("id").get(templates[0], templates[0])
        in_english, in_indonesian = "{count" in templates[-1], "{count" in translation
        may_add_the_count = len(templates) == 2
        count_agrees = in_english == in_indonesian or (in_indonesian and may_add_the_count)
        if slots_of(translation) != slots_of(*templates) or not count_agrees:
            wrong.append(f"{place}: {translation}")
    assert not wrong


def test_the_catalogue_has_nothing_else():
    assert not catalogue("id").keys() - {templates[0] for _, templates, _ in calls()}, "Run 'make messages'."


def test_no_english_stands_outside_a_message():
    stray = [f"{path.name}:{line}: {text}" for path in prose.source_files() for line, text in prose.stray_prose(path)]
    assert not stray


def test_stray_english_is_seen(tmp_path):
    (path := tmp_path / "module.py").write_text(
        '"""A docstring is fine."""\n'
        'a = message("So is this {slot}", slot="but not this")\n'
        'b = f"{name} is {value}"\n'
        'c = "end function"  # not prose\n'
    )
    assert list(prose.stray_prose(path)) == [(2, "but not this"), (3, "{} is {}")]
