"""Settings, variables, scenarios, cases, symbol lists and tapes written for the release."""

import json
import re
import shutil
import socket

import pytest
import trustme

from tests.release import corrections
from tests.support.checkout import wait_until

pytestmark = pytest.mark.release

SESSION = {
    "password": "secret", "cancel_on_disconnect": True, "reset_on_logon": True,
    "restatements": True, "timestamp_digits": 6, "firm": "FIRM", "rate_limit": 100,
}  # fmt: skip
SYMBOL = {
    "symbol": "ACME", "prev_close": 42.5, "tier": 2, "round_lot": 10, "automatic": False,
    "price": 42, "volatility": 0.5, "activity": 2,
}  # fmt: skip


def documented_keys(program):
    """Each key's flag, default and choices. Another test holds that page to the code."""
    keys, page = {}, (program.source / "docs/settings.md").read_text()
    for table in page.partition("\n## Keys\n")[2].split("### ")[1:]:
        prefixes = [f"{name}." for name in re.findall(r"`\[+(.*?)\]", table.partition("\n")[0])]
        for key, flag, default, meaning in re.findall(
            r"^\| `(\w+)`(?:, `--(\S+)`)? \| (.*?) \| (.*)", table, re.MULTILINE
        ):
            choices = set(re.findall("`(.*?)`", meaning.partition("One of ")[2]))
            for prefix in prefixes or [""]:
                keys[prefix + key] = flag, default, choices
    return keys


def test_keys_keep_their_flags_defaults_and_choices(release, working_tree):
    old, new = documented_keys(release), documented_keys(working_tree)
    assert len(old) > 70
    for key, (flag, default, choices) in old.items():
        flag_now, default_now, choices_now = new[key]
        assert (key, flag or flag_now) == (key, flag_now)
        assert (default, default_now) == corrections.DEFAULTS.get(key, (default, default)), key
        assert choices <= choices_now, key


@pytest.fixture
def every_setting(release, tmp_path):
    authority = trustme.CA()
    issued = authority.issue_cert("127.0.0.1")
    pems = {"certificate": issued.cert_chain_pems[0], "key": issued.private_key_pem}
    pems["client_ca"] = authority.cert_pem
    for name, pem in pems.items():
        pem.write_to_path(tmp_path / name)
    with socket.socket(type=socket.SOCK_DGRAM) as feed, socket.socket(type=feed.type) as gap:
        for each in (feed, gap):
            each.bind(("127.0.0.1", 0))
        address, gap_address = (f"127.0.0.1:{each.getsockname()[1]}" for each in (feed, gap))
        stated = {key: default for key, (_, default, _) in documented_keys(release).items()}
        lists = ("sessions.", "symbols.", "feed.logins.")
        settings = {
            key: json.loads(default.strip("`")) if default else None
            for key, default in stated.items()
            if not key.startswith(lists)
        }
        settings |= {f"fix.{key}": value for key, value in SESSION.items()}
        settings |= {f"fix.tls_{name}": str(tmp_path / name) for name in pems}
        settings |= {
            "venue": "byx", "ephemeral_ports": True, "ready_file": str(tmp_path / "ready.json"),
            "data_dir": str(tmp_path / "data"), "fix.comp_id": "OURS", "fix.dialect": "bats",
            "fix.log_dir": str(tmp_path / "logs"), "http.token": "word",
            "http.allowed_hosts": ["venue.example.com"], "feed.address": address,
            "feed.gap_address": gap_address, "market.mode": "replay", "market.paused": True,
            "market.symbols_file": str(release.source / "config/symbols.csv"),
            "market.tapes": [str(release.source / "config/tape.csv")],
            "market.tape_date": "2026-01-05", "market.date_order": "mdy",
            "fees.remove": 0.003, "fees.add": 0.002, "symbols": [SYMBOL],
            "feed.logins": [{"sub_id": "0001", "username": "FIRM", "password": "secret"}],
            "sessions": [{"comp_id": "A", **SESSION}, {"comp_id": "RISK", "drop_copy": ["A"]}],
        }  # fmt: skip
        assert [key for key, value in settings.items() if value is None] == []
        yield settings


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {as_toml(each)}" for key, each in value.items()) + "}"
    return f"[{', '.join(map(as_toml, value))}]" if isinstance(value, list) else json.dumps(value)


@pytest.mark.parametrize("form", ["file", "variables by key", "variables by flag"])
def test_every_setting_at_once(release, working_tree, every_setting, tmp_path, form):
    file, variables, keys = tmp_path / "settings.toml", {}, documented_keys(release)
    if form == "file":
        file.write_text("\n".join(f"{key} = {as_toml(v)}" for key, v in every_setting.items()))
        variables["FIXVENUE_CONFIG"] = str(file)
    else:
        for key, value in every_setting.items():
            name = (form.endswith("flag") and key in keys and keys[key][0]) or key
            text = value if isinstance(value, str) else json.dumps(value)
            variables[f"FIXVENUE_{re.sub('[-.]', '_', name).upper()}"] = text
    with working_tree.start(["serve"], tmp_path / "ready.json", variables, "word") as venue:
        info = venue.info()
        assert (info.profile, info.comp_id, info.dialect) == ("byx", "OURS", "bats")
        assert info.market == "replay" and "ACME" in venue.symbols()
        assert "FIXVENUE_" not in venue.log.read_text()  # as in a warning that one is ignored


@pytest.mark.parametrize(
    "flags",
    [
        "--config {}/bzx.toml --symbols-file {}/symbols.csv --market manual",
        "--config {}/byx-ci.toml --market replay --tape {}/tape.csv --speed max",
        "--config {}/options.toml --symbols-file {}/series.csv --market manual",
    ],
    ids=["bzx", "byx", "options"],
)
def test_its_example_files_give_the_same_venue(release, working_tree, tmp_path_factory, flags):
    def venue_of(program):
        folder = tmp_path_factory.mktemp("example") / "config"
        shutil.copytree(release.source / "config", folder)
        with program.serve(*(flag.format(folder) for flag in flags.split())) as venue:
            info, quotes = venue.info(), None
            if info.market == "replay":
                wait_until(lambda: venue.replay().done, "the tape")
                states = map(venue.symbol, venue.symbols())
                quotes = venue.replay().rows, [(each.nbbo, each.last_sale) for each in states]
            return info.profile, info.comp_id, info.dialect, venue.symbols(), quotes

    assert venue_of(working_tree) == venue_of(release)


def test_its_scenario_files_pass(release, working_tree):
    out = working_tree.run("scenario", "run", release.source / "fixvenue/scenarios/builtin")
    assert int(re.search(r"(\d+) passed, 0 failed", out)[1]) >= 30


@pytest.mark.parametrize("plan", ["full", "basic", "session"])
def test_its_plans_have_the_same_cases(release, working_tree, plan):
    """A new required case would fail a client that passed."""

    def cases(program, plan):
        lines = program.run("certify", "--list", "--plan", plan).splitlines()
        return {tuple(line.split()[:3]) for line in lines}

    old, new = cases(release, plan), cases(working_tree, plan)
    assert old and old <= new
    assert [case for case in new - old if case[2] == "required"] == []
    if plan == "full":
        assert cases(working_tree, release.source / "fixvenue/certification/cases") == old
