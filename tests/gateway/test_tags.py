from fixvenue_gateway.dictionary import FIX42, FIX44, load_dictionary
from fixvenue_gateway.tags import MsgType, Tag

DICTIONARIES = [load_dictionary(version, True, True) for version in (FIX42, FIX44)]


def constants(holder):
    return {name: getattr(holder, name) for name in dir(holder) if name[0].isupper()}


def test_every_tag_has_the_name_that_fix_gives_it():
    named = {(field.name, tag) for each in DICTIONARIES for tag, field in each.fields.items()}
    assert constants(Tag) and set(constants(Tag).items()) <= named


def test_every_message_type_has_the_name_that_fix_gives_it():
    named = {(kind.name, code) for each in DICTIONARIES for code, kind in each.messages.items()}
    assert constants(MsgType) and set(constants(MsgType).items()) <= named
