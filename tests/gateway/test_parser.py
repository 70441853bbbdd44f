import re
from datetime import date

import pytest
import simplefix
from hypothesis import given, settings
from hypothesis import strategies as st

from fixvenue_gateway import parser as parser_module
from fixvenue_gateway.codec import frame_end
from fixvenue_gateway.dictionary import load_dictionary
from fixvenue_gateway.formats import value_pattern
from fixvenue_gateway.parser import Parser
from tests.support.wire import ORDER, Rig, frame

HEADER = "34=2|49=B1|56=BATS|52=20140513-16:53:20|"
D = f"35=D|{HEADER}11=a|{ORDER}"
V = f"35=V|{HEADER}262=r|263=1|264=0|267=2|269=0|269=1|"
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=200)


def new_parser(version="FIX.4.2", strict=False, bats=False):
    return Parser(load_dictionary(version, bats, inbound=True), strict, 65_536)


def parse(parser, fields):
    text = frame(fields, parser.dictionary.begin_string).decode("latin-1")
    return parser.parse(text, 0, frame_end(text, 0, 65_536))


def recognise(parser, fields):
    data = frame(fields, parser.dictionary.begin_string)
    return parser.recognise(data.decode("latin-1"), 0)


def verdict(fields, **options):
    flaw = parse(new_parser(**options), fields).flaw
    return flaw and (flaw.code, flaw.tag)


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (D, None),
        (D + "18=M f|59=R|9303=anything|47=A|200=203012|205=20|201=1|", None),
        (D + "386=2|336=A|336=B|", None),
        (D + "386=0|", None),
        (D + "999=x|0=x|-1=x|999=|112=foreign|", None),
        (V + "146=2|55=A|65=B|55=C|205=20|", None),
        (f"35=F|{HEADER}11=a|37=x|", None),
        (f"35=H|{HEADER}37=x|", None),
        (f"35=E|{HEADER}66=unserved|66=so unread|", None),
        (f"35=F|{HEADER}11=a|", (1, 41)),
        (f"35=G|{HEADER}11=a|", (1, 41)),
        (f"35=H|{HEADER}", (1, 11)),
        (f"35=D|{HEADER}11=a|40=w|", (1, 55)),
        ("35=D|34=2|49=B1|52=x|", (1, 56)),
        (D + "355=no length|", (1, 354)),
        (D + "1=|", (4, 1)),
        (f"35=|{HEADER}", (4, 35)),
        (D + "77=Z|", (5, 77)),
        (D + "18=M z|", None),
        (D + "21=12|", (6, 21)),
        (D + "114=y|77=Z|", (6, 114)),
        (D + "126=20140230-00:00:00|", (6, 126)),
        (D + "126=20140228-00:00:00.|", (6, 126)),
        (f"35=*|{HEADER}", (11, None)),
        (f"35=D|{HEADER}40=1|40=2|", (13, 40)),
        (D + "43=N|", (14, 43)),
        (D + "93=1|89=x|1=a|", (14, 1)),
        (V + "146=1|65=B|55=A|", (15, 65)),
        (D + "386=3|336=A|336=B|", (16, 386)),
    ],
)
def test_the_first_flaw(version, fields, expected):
    assert verdict(fields, version=version) == expected


@pytest.mark.parametrize("number", [".23", "23.", "023.50", "-0.01", "100.00"])
def test_numbers(number):
    assert verdict(f"{D}99={number}|") is None


@pytest.mark.parametrize(
    "text", ["1e2", "NaN", "1_0", "+1", " 1", ".", "-", "\xb2", "1\n", "9" * 99]
)
def test_what_is_not_a_number(text):
    assert verdict(f"{D}99={text}|") == (6, 99)


def test_dates_are_the_calendars():
    pattern = re.compile(value_pattern(load_dictionary("FIX.4.2").fields[432]))
    for year in (1900, 2000, 2014, 2016, 2100):
        first, last = date(year, 1, 1).toordinal(), date(year, 12, 31).toordinal()
        real = {f"{date.fromordinal(day):%Y%m%d}" for day in range(first, last + 1)}
        assert set(filter(pattern.fullmatch, (f"{year}{n:04d}" for n in range(1400)))) == real


@pytest.mark.parametrize(
    ("extra", "expected"),
    [("999=x|", (0, 999)), ("0=x|", (0, 0)), ("-1=x|", (0, -1)), ("112=x|", (2, 112))],
)
def test_strict(extra, expected):
    assert verdict(D + extra, strict=True) == expected
    assert parse(new_parser(), D + extra).get(expected[1]) is None


@pytest.mark.parametrize(
    ("header", "extra", "expected"),
    [
        ("50=X|57=TEST|", "47=A|", None),
        ("57=TEST|", "47=A|", (1, 50)),
        ("50=X|57=LIVE|", "47=A|", (5, 57)),
        ("50=X|57=PROD|", "", (1, 47)),
    ],
)
def test_the_bats_dialect(header, extra, expected):
    assert verdict(f"35=D|{HEADER}{header}11=a|{ORDER}{extra}", bats=True) == expected


def test_a_flaw_names_the_field_and_what_would_be_right():
    flaw = parse(new_parser(), D + "77=Z|").flaw
    assert flaw.text == "OpenClose(77) must be one of C O, not 'Z'"


@pytest.mark.parametrize(("version", "code"), [("FIX.4.2", ""), ("FIX.4.4", "373=13|")])
async def test_only_fix44_has_a_code_for_a_repeated_tag(version, code):
    client = Rig().log_on(version=version)
    client.order("a", extra="40=1|")
    assert client.take() == [f"35=3|34=2|45=2|371=40|372=D|{code}"]


def test_a_familiar_sequence_takes_the_fast_path_and_keeps_its_layout():
    parser = new_parser()
    assert recognise(parser, D) is None
    (layout,) = {parse(parser, D).layout for _ in range(3)}
    assert recognise(parser, D).layout is layout
    assert recognise(parser, D + "1=x|") is None


def test_the_caches_are_bounded():
    parser = new_parser()
    shapes = [f"35=0|{HEADER}{5000 + n}=x|" for n in range(parser_module.LAYOUT_LIMIT + 60)]
    first = parse(parser, shapes[-1]).layout
    for fields in shapes[:60] * 3 + shapes[60:-1]:
        parse(parser, fields)
    compiled = [fields for fields in shapes[:60] if recognise(parser, fields)]
    assert len(compiled) == parser_module.SHORTCUT_LIMIT
    assert parse(parser, shapes[-1]).layout is not first
    for _ in range(parser_module.SIGHTINGS_TO_DISPLACE):
        parse(parser, shapes[-1])
    assert recognise(parser, shapes[-1]) and not recognise(parser, compiled[0])


SHAPES = [
    D,
    f"35=D|{HEADER}43=N|115=X|11=a|{ORDER}18=M|114=N|9618=5|200=201405|205=1|777=x|",
    V + "146=2|55=A|55=B|",
    f"35=2|{HEADER}7=1|16=0|",
]
VALUES = st.one_of(
    st.sampled_from(
        ["", "1", "2", "0", "Y", "M f", "-1", "1.5", "201405", "20140513-16:53:20.123"]
    ),
    st.text("0123456789.-: YNM=\n\xb2\xff", max_size=5),
)


@pytest.fixture(scope="module", params=["FIX.4.2", "FIX.4.4"])
def warm(request):
    parser = new_parser(request.param)
    for fields in SHAPES * 3:
        parse(parser, fields)
    return parser


@seeded
@given(st.sampled_from(SHAPES), st.integers(1, 30), VALUES)
def test_both_paths_agree_on_every_value(warm, shape, choice, value):
    fields = shape.split("|")[:-1]
    at = 1 + choice % (len(fields) - 1)
    fields[at] = f"{fields[at].split('=')[0]}={value}"
    changed = "|".join(fields) + "|"
    fast, slow = recognise(warm, changed), parse(warm, changed)
    if fast is None:
        assert slow.flaw is not None or value.startswith("0")  # as in a group count of 02
    else:
        assert slow.flaw is None
        assert (fast.layout, fast.values, fast.size_bytes, fast.reply_header) == (
            slow.layout, slow.values, slow.size_bytes, slow.reply_header,
        )  # fmt: skip


@seeded
@given(st.sampled_from(SHAPES), st.integers(0, 300), st.integers(1, 255))
def test_the_fast_path_refuses_any_changed_byte(warm, shape, choice, change):
    data = bytearray(frame(shape, warm.dictionary.begin_string))
    data[choice % len(data)] ^= change
    assert warm.recognise(data.decode("latin-1"), 0) is None


@seeded
@given(st.binary(min_size=1, max_size=900), st.binary(min_size=1, max_size=900))
def test_reading_agrees_with_simplefix(warm, text, data):
    message = simplefix.FixMessage()
    message.append_pair(8, warm.dictionary.begin_string)
    message.append_strings(D.split("|")[:-1])
    message.append_pair(58, text.replace(b"\x01", b"?"))
    message.append_data(354, 355, data)
    wire = message.encode().decode("latin-1")
    parsed = warm.parse(wire, 0, frame_end(wire, 0, 65_536))
    assert parsed.flaw is None
    assert parsed.pairs()[2:-1] == [(tag, value.decode("latin-1")) for tag, value in message][1:]
