"""The life of the process."""

import json
import os
import signal
import socket
import subprocess
import sys

import pytest

from fixvenue import LaunchError
from fixvenue.server import ready_file
from fixvenue.server.probe import status_line

ALONGSIDE = """
import asyncio, os, signal, sys
from fixvenue.server.serve import run
from fixvenue.settings.loading import load_settings

async def alongside(api, ports):
    reader, writer = await asyncio.open_connection("127.0.0.1", ports["http"])
    writer.write(b"GET /health HTTP/1.0\\r\\n\\r\\n")
    print((await reader.readline()).decode())
    writer.close()
    if sys.argv[2] == "finish":
        return 7
    os.kill(os.getpid(), signal.SIGTERM)
    await asyncio.Future()

flags = {"ephemeral_ports": True, "market.mode": "manual", "feed.address": sys.argv[1]}
sys.exit(run(load_settings(flags=flags), lambda venue: alongside))
"""


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_logs_sessions_out_and_exits_0(start_venue, number):
    venue = start_venue(profile="byx")
    broker = venue.connect()
    venue.process.send_signal(number)
    assert broker.receive().type == "5"
    broker.send("5")
    assert venue.process.wait(10) == 0
    log = venue.log()
    assert "Traceback" not in log
    for where in (f"127.0.0.1:{venue.fix_port}", "BYXX", venue.url):
        assert where in log


def test_a_signal_interrupts_a_slow_start(tmp_path):
    tape = tmp_path / "tape.csv"
    os.mkfifo(tape)
    with socket.socket(type=socket.SOCK_DGRAM) as feed:
        feed.bind(("127.0.0.1", 0))
        command = [sys.executable, "-m", "fixvenue", "serve", "--ephemeral-ports", "--tape", tape]
        command += ["--market=replay", "--feed={}:{}".format(*feed.getsockname())]
        with subprocess.Popen(command) as process, tape.open("w"):  # opens once it is being read
            process.terminate()
            assert process.wait(10) == 0


@pytest.mark.parametrize("flag", ["--fix-port", "--http-port"])
def test_a_port_in_use_names_the_flag(start_venue, flag):
    free = {f"FIXVENUE_{name}_PORT": "0" for name in ("FIX", "HTTP", "FEED_TCP", "FEED_GAP")}
    free["FIXVENUE_FEED_SPIN_PORT"] = "0"
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(LaunchError) as failure:
        start_venue("--no-ephemeral-ports", flag, taken.getsockname()[1], env=free)
    exit_line, message = str(failure.value).splitlines()
    assert exit_line == "the venue exited 2:"
    assert "the port is in use. If another venue is running, stop it" in message
    assert f"choose another port with {flag}" in message


def test_a_ready_file_that_cannot_be_written_is_a_plain_mistake(start_venue, tmp_path):
    with pytest.raises(LaunchError, match=r"exited 2:\nfixvenue: --ready-file: cannot write"):
        start_venue("--ready-file", tmp_path / "absent" / "ready.json")


def test_the_ready_file_is_there_only_while_the_venue_is(tmp_path):
    path = tmp_path / "ready.json"
    path.write_text("from a run that was killed")
    ready_file.clear(path)
    assert not path.exists()
    with ready_file.published(path, {"fix": 1}):
        assert json.loads(path.read_text()) == {"fix": 1}
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("ending", "code"), [("finish", 7), ("interrupted", 1)])
def test_work_alongside_the_venue_gives_the_exit_code(ending, code):
    with socket.socket(type=socket.SOCK_DGRAM) as feed:
        feed.bind(("127.0.0.1", 0))
        command = [sys.executable, "-c", ALONGSIDE, "{}:{}".format(*feed.getsockname()), ending]
        done = subprocess.run(command, capture_output=True, text=True, timeout=30)
    assert (done.returncode, done.stderr) == (code, "")
    assert "HTTP/1.1 200 OK" in done.stdout


def test_the_containers_health_check(venue, tmp_path):
    path = tmp_path / "ready.json"
    assert status_line("0.0.0.0", path).startswith("not ready")
    path.write_text(json.dumps(venue.ports))
    assert status_line("0.0.0.0", path) == "HTTP/1.1 200 OK"
