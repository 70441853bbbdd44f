from pathlib import Path

import pytest

from fixvenue.errors import UserError
from fixvenue.settings.loading import load_settings
from tests.support.checkout import ROOT


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "venue.toml"
        path.write_text(text, encoding)
        return path

    return write


def mistake(*arguments, **options):
    with pytest.raises(UserError) as caught:
        load_settings(*arguments, **options)
    return str(caught.value)


def test_flags_beat_variables_which_beat_the_file_which_beats_a_commands_defaults(file):
    settings = load_settings(
        file('seed = 1\nvenue = "byx"\n[fix]\nport = 1\nstrict = true\n[http]\nport = 1'),
        flags={"fix.port": "3"},
        environ={"FIXVENUE_FIX_PORT": "2", "FIXVENUE_HTTP_PORT": "2"},
        defaults={"venue": "options", "market.mode": "manual"},
    )
    assert (settings.fix.port, settings.http.port, settings.fix.strict) == (3, 2, True)
    assert (settings.venue, settings.market.mode) == ("byx", "manual")


def test_variables_are_named_after_flags_and_after_keys():
    environ = {
        "FIXVENUE_MARKET": "replay",
        "FIXVENUE_TAPE": "a.csv, b.csv",
        "FIXVENUE_FEED": "127.0.0.1:5000",
        "FIXVENUE_STRICT": "1",
        "FIXVENUE_FIX_CANCEL_ON_DISCONNECT": "true",
        "FIXVENUE_FEES_REMOVE": "-0.0016",
        "FIXVENUE_SESSIONS": '[{"comp_id": "A"}]',
        "FIXVENUE_SEED": "",
    }
    settings = load_settings(environ=environ)
    assert settings.market.tapes == (Path("a.csv"), Path("b.csv"))
    assert settings.feed.address == "127.0.0.1:5000"
    assert settings.fix.strict and settings.fix.cancel_on_disconnect
    assert (settings.fees.remove, settings.sessions[0].comp_id, settings.seed) == (-16, "A", 1)


def test_a_path_is_relative_to_where_it_was_given(file, tmp_path):
    environ = {"FIXVENUE_CONFIG": str(file('data_dir = "state"')), "FIXVENUE_FIX_LOG_DIR": "logs"}
    settings = load_settings(flags={"ready_file": "ready"}, environ=environ)
    assert settings.data_dir == tmp_path / "state"
    assert (settings.ready_file, settings.fix.log_dir) == (Path("ready"), Path("logs"))


def test_what_a_cluster_says_about_a_service_named_fixvenue_is_no_setting():
    injected = {
        "FIXVENUE_PORT": "tcp://10.0.0.1:8080",
        "FIXVENUE_FIX_PORT": "tcp://10.0.0.2:9878",
        "FIXVENUE_PORT_8080_TCP_ADDR": "10.0.0.1",
        "FIXVENUE_BZX_PORT_9878_TCP": "tcp://10.0.0.1:9878",
        "FIXVENUE_SERVICE_HOST": "10.0.0.1",
        "FIXVENUE_SERVICE_PORT_FIX": "9878",
        "FIXVENUE_NAME": "/job/fixvenue",
        "FIXVENUE_ENV_FIXVENUE_MARKET": "manual",
        "FIXVENUE_COMPILE": "0",
        "FIXVENUE_URL": "http://fixvenue:8080",
    }
    assert load_settings(environ=injected) == load_settings()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('venue = "nyse"', "venue: must be 'bzx', 'byx' or 'options', not 'nyse'"),
        ("[fix]\nprot = 1", "fix.prot: is not a known key. Did you mean port? The keys here are"),
        ("fix_port = 1", "fix_port: is not a known key. Did you mean fix.port?"),
        ("[http]\nport = true", "http.port: must be a number, not true or false"),
        ("[http]\nport = 70000", "http.port: must be less than or equal to 65535, not 70000"),
        ("[[sessions]]\nfirm = 'A'", "sessions[0].comp_id: is required"),
        ("[sessions]\ncomp_id = 'A'", "sessions: must be a list"),
        ("[responses]\nthen = []", "responses: must be a list: head each entry with [[responses]]"),
        ('market = "manual"', "market: must be a table"),
        ("[fees]\nadd = 0.00001", "fees.add: '0.00001' has more than four decimal places"),
        ("seed = 1\nvenue = bzx", "not valid TOML: Invalid value (at line 2, column 9)"),
        ("seed =\xa01", "not valid TOML: Invalid value (at line 1, column 7). There it has a NO-"),
    ],
)
def test_a_mistake_in_the_file_names_the_file_the_key_and_what_is_allowed(file, text, expected):
    path = file(text)
    assert mistake(path).startswith(f"{path}: {expected}")


@pytest.mark.parametrize(
    ("environ", "expected"),
    [
        ({"FIXVENUE_MARKTE": "x"}, "is not a known variable. Did you mean FIXVENUE_MARKET?"),
        ({"FIXVENUE_SEDE": "1"}, "Did you mean FIXVENUE_SEED?"),
        ({"FIXVENUE_TOKN": "x"}, "Did you mean FIXVENUE_TOKEN?"),
        ({"FIXVENUE_DATADIR": "x"}, "Did you mean FIXVENUE_DATA_DIR?"),
        ({"FIXVENUE_market": "x"}, "Did you mean FIXVENUE_MARKET?"),
        ({"FIXVENUE_PORT_FIX": "1"}, "Did you mean FIXVENUE_FIX_PORT?"),
        ({"FIXVENUE_FIX_RESET_ON_LOGIN": "1"}, "Did you mean FIXVENUE_FIX_RESET_ON_LOGON?"),
        ({"FIXVENUE_RESET_ON_LOGON": "1"}, "Did you mean FIXVENUE_FIX_RESET_ON_LOGON?"),
        ({"FIXVENUE_SEED": "one"}, "FIXVENUE_SEED: must be a whole number, not 'one'"),
        ({"FIXVENUE_SESSIONS": "A,B"}, "FIXVENUE_SESSIONS must be JSON"),
        ({"FIXVENUE_SESSIONS": "[{}]"}, "FIXVENUE_SESSIONS[0].comp_id: is required"),
        ({"FIXVENUE_MARKET": "manual", "FIXVENUE_MARKET_MODE": "random"}, "and they differ"),
    ],
)
def test_a_mistake_in_a_variable_names_the_variable(environ, expected):
    assert expected in mistake(environ=environ)


def test_every_mistake_is_told_at_once_with_its_own_source(file):
    path = file('venue = "x"')
    lines = mistake(path, {"seed": "y"}).splitlines()
    assert [line.partition(": ")[0] for line in lines] == [str(path), "--seed"]


def test_a_wrong_secret_is_not_quoted_back(file):
    assert "1234" not in mistake(file("[fix]\npassword = 1234"), {"http.token": "a 1234"})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_read_however_windows_saved_it(file, encoding):
    assert load_settings(file("# café\r\nseed = 5\r\n", encoding)).seed == 5


@pytest.mark.parametrize("example", sorted(ROOT.glob("config/*.toml")), ids=lambda path: path.name)
def test_each_example_file_loads(example):
    assert example.name.startswith(load_settings(example).venue)


@pytest.mark.parametrize(
    "name",
    ["IMAGE", "IMAGE_TAG", "TAG", "VERSION", "REF", "PORT", "HOSTNAME", "FIX_HOST", "HTTP_URL"],
)
def test_a_jobs_own_variable_gets_only_a_warning(name, caplog):
    assert load_settings(environ={f"FIXVENUE_{name}": "x"}) == load_settings()
    assert caplog.messages == [f"FIXVENUE_{name} is not a setting, and is ignored"]
