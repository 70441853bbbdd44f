"""`fixvenue load`, with its own processes, against a venue."""

import json
import signal
import socket
import subprocess
import sys
import threading

import pytest
import trustme

from fixvenue.load.plan import DEFAULT_MIX
from tests.support.acceptor import acceptor, confirm
from tests.support.commands import fixvenue


def load(*arguments):
    command = [sys.executable, "-m", "fixvenue", "load", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def test_every_kind_is_accepted_from_two_processes_and_nothing_is_left_open(venue, tmp_path):
    venue.quote("ZVZZT", "9.95", "10.05", bid_size=900_000, ask_size=900_000)  # never used up
    process = load(
        *(venue.fix_port, "--rate", 2000, "--duration", 0.4, "--sessions", 3, "--processes", 2),
        *("--symbols", "ZVZZT", "--mix", ",".join(DEFAULT_MIX), "--max-rejected-pct", 0),
        *("--json", tmp_path / "load.json", "--html", tmp_path / "load.html"),
    )
    out, _ = process.communicate(timeout=60)
    assert process.returncode == 0 and "all 800 requests were answered" in out, out
    result = json.loads((tmp_path / "load.json").read_text())
    assert result["sent_by_kind"].keys() == DEFAULT_MIX.keys() and result["fills"] > 0
    assert {order.session for order in venue.orders(limit=1000)} == {"LOAD1", "LOAD2", "LOAD3"}
    assert venue.orders(open=True) == [] and result["left_open"] == 0
    assert "<svg" in (tmp_path / "load.html").read_text()


@pytest.mark.parametrize("version", ["4.2", "4.4"])
@pytest.mark.fixvenue("--dialect", "bats", "--strict", settings="[fix]\npassword = 'secret'")
def test_a_demanding_acceptor_and_a_missed_threshold(venue, version):
    process = load(
        *(venue.fix_port, "--duration", 0.1, "--shape", "burst", "--burst", 50, "--min-rate", 1001),
        *("--tag", "50=DESK", "--tag", "57=TEST", "--tag", "47=A", "--password", "secret"),
        *("--fix-version", version, "--mix", "limit=3,cancel,replace"),
    )
    out, _ = process.communicate(timeout=60)
    assert "100 answered, 0 rejected" in out and "FAIL  achieved" in out, out
    assert process.returncode == 1


def test_tls(start_venue, tmp_path):
    certificate, key, trusted = (tmp_path / name for name in ("certificate", "key", "authority"))
    authority = trustme.CA()
    issued = authority.issue_cert("127.0.0.1")
    issued.cert_chain_pems[0].write_to_path(certificate)
    issued.private_key_pem.write_to_path(key)
    authority.cert_pem.write_to_path(trusted)
    venue = start_venue(settings=f"[fix]\ntls_certificate = '{certificate}'\ntls_key = '{key}'")
    burst = ["--rate", 20_000, "--duration", 0.1, "--shape", "burst", "--burst", 2000]
    out, _ = load(venue.fix_port, *burst, "--tls-ca", trusted).communicate(timeout=60)
    assert "all 2,000 requests were answered" in out


def test_ctrl_c_cancels_what_rests_and_still_reports():
    types, under_way = [], threading.Event()

    def answer(request):
        types.append(request[35])
        under_way.set()
        return confirm(request)

    with acceptor(answer) as port:
        process = load(port, "--rate", 100, "--duration", 600, "--mix", "limit")
        assert under_way.wait(30)
        process.send_signal(signal.SIGINT)
        out, _ = process.communicate(timeout=60)
    assert process.returncode == 130 and "interrupted" in out and "Achieved" in out
    assert types.count("D") == types.count("F") > 0


@pytest.fixture
def closed_port():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved.getsockname()[1]


def test_nobody_listening(closed_port):
    process = load(closed_port)
    out, _ = process.communicate(timeout=60)
    assert out == f"fixvenue: cannot connect to 127.0.0.1:{closed_port}: Connection refused\n"
    assert process.returncode == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--rate 0", "--rate"),
        ("--max-p99-ms inf", "must be a number"),
        ("--burst 5", "--shape burst"),
        ("--start-rate 5", "--shape ramp"),
        ("--mix iceberg=1", "'iceberg' is not one of"),
        ("--mix limit=-1", "whole number"),
        ("--mix cancel=1,limit=0", "a kind of new order"),
        ("--symbols IBM=abc", "not a decimal number"),
        ("--symbols IBM=0.05", "--tick"),
        ("--symbols IBM,,F", "printable ASCII"),
        ("--sessions 1 --processes 2", "--sessions 2"),
        ("--sender A,B --sessions 3", "names 2 sessions"),
        ("--sender A,A", "twice"),
        ("--tag 34=1", "tag 34"),
        ("--tag 1=a\x0135=5", "printable ASCII"),
        ("--json no/such/folder.json", "no folder"),
        ("--html .", "is a folder"),
    ],
)
def test_mistakes_are_named_before_anything_is_sent(closed_port, arguments, cause):
    code, _, err = fixvenue("load", closed_port, *arguments.split())
    assert code == 2 and cause in err


def test_a_bad_address():
    code, _, err = fixvenue("load", "127.0.0.1:70000")
    assert code == 2 and "HOST:PORT" in err


def test_a_run_fails_when_every_order_is_rejected(venue):
    process = load(venue.fix_port, "--symbols", "NOPE", "--duration", 0.1, "--shape", "burst")
    out, _ = process.communicate(timeout=60)
    assert "100 rejected, 0 too late" in out and "FAIL  100% were rejected" in out, out
    assert process.returncode == 1
