import gzip
import io
import sys

import pytest

from fixvenue.cli.decode import decode
from tests.support.commands import fixvenue
from tests.support.wire import frame

ORDER = frame("35=D|34=2|49=B1|56=BATS|11=a|54=1|18=M f|9303=P|7777=x|").decode()
BRIEF = (
    "B1 -> BATS #2 NewOrderSingle  ClOrdID=a, Side=1 (buy), "
    "ExecInst=M f (mid price peg, intermarket sweep), RoutingInst=P (post only), 7777=x\n"
)


@pytest.mark.parametrize("delimiter", ["\x01", "|", "^A", " | ", "\\x01", "<SOH>", "#001", "&#1;"])
def test_any_delimiter(delimiter):
    assert fixvenue("decode", "--brief", ORDER.replace("\x01", delimiter)) == (0, BRIEF, "")


def test_a_fragment_as_a_table_with_its_group_indented():
    assert fixvenue("decode", "35=8|382=1|375=ARCA|58=this|that").out.splitlines() == [
        "ExecutionReport",
        "    35  MsgType          8 (ExecutionReport)",
        "   382  NoContraBrokers  1",
        "   375    ContraBroker   ARCA",
        "    58  Text             this|that",
        "",
    ]


def test_names_follow_the_version():
    names = [
        fixvenue("decode", "--brief", frame("35=8|32=1|", version).decode()).out.split()[-1]
        for version in ("FIX.4.2", "FIX.4.4")
    ]
    assert names == ["LastShares=1", "LastQty=1"]


@pytest.mark.parametrize(
    "save",
    [str.encode, lambda text: text.encode("utf-16"), lambda text: gzip.compress(text.encode())],
)
def test_a_log_with_prefixes_other_lines_and_several_messages_to_a_line(tmp_path, save):
    path = tmp_path / "a=b.log"
    heartbeat = frame("35=0|").decode()
    path.write_bytes(save(f"started\r\n09:30:00 : {ORDER}\r\n{heartbeat}{ORDER}\r\n"))
    assert fixvenue("decode", "--brief", "--type", "D", path).out == f"09:30:00 {BRIEF}{BRIEF}"


def test_standard_input_with_a_data_field_and_bytes_over_127(monkeypatch):
    data = frame("35=5|354=8|355=\xe9|10=000|58=\x1b[2J|")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert fixvenue("decode", "--brief").out == (
        "Logout  EncodedTextLen=8, EncodedText=\xe9\\x0110=000, Text=\\x1b[2J\n"
    )


def test_damage_is_pointed_out():
    assert "! CheckSum(10) should be" in fixvenue("decode", ORDER.replace("11=a", "11=b")).out
    assert "! BodyLength(9) should be" in fixvenue("decode", ORDER.replace("11=a", "11=ab")).out
    assert "! the message ends without" in fixvenue("decode", ORDER[:-7]).out


@pytest.mark.parametrize(
    ("source", "words"), [("absent.log", "No such file"), ("a=b", "no FIX message in a=b")]
)
def test_nothing_to_decode(source, words):
    code, _, error = fixvenue("decode", source)
    assert code == 2
    assert words in error


def test_a_terminal_that_knows_only_ascii(monkeypatch):
    terminal = io.TextIOWrapper(io.BytesIO(), "ascii")
    monkeypatch.setattr(sys, "stdout", terminal)
    decode(["35=5|58=caf\xe9|34=1"], brief=True)
    assert terminal.buffer.getvalue() == b"#1 Logout  Text=caf\\xe9\n"


def test_a_type_that_matches_nothing_is_not_passed_over_in_silence():
    _, out, err = fixvenue("decode", "--type", "NewOrderSingle", "35=D|11=A1")
    assert (out, err) == ("", "fixvenue: no message has MsgType NewOrderSingle; found D\n")


def test_fixt_fields_are_named():
    logon = frame("35=A|1137=9|1409=0|", "FIXT.1.1").decode()
    assert fixvenue("decode", "--brief", logon).out == (
        "Logon  DefaultApplVerID=9 (FIX.5.0 SP2), SessionStatus=0 (active)\n"
    )


def test_it_says_when_the_delimiters_are_gone():
    bare = ORDER.replace("\x01", "")
    for text in (bare, "35=D11=A155=AAPL54=1"):
        code, out, err = fixvenue("decode", text)
        assert (code, out) == (2, "") and "the delimiters are gone" in err
    code, out, err = fixvenue("decode", "--brief", f"{ORDER}\n{bare}")
    assert (code, out) == (0, BRIEF) and "in 1 of the lines" in err
