"""All that a program could name in the release is still there, and means the same."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.release.programs import ENVIRONMENT
from tests.support.checkout import run

pytestmark = pytest.mark.release

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(scope="module")
def described(release, working_tree):
    script = Path(__file__).with_name("describe.py")
    return [
        json.loads(run(each.python, "-I", script, env=ENVIRONMENT))
        for each in (release, working_tree)
    ]


@pytest.fixture(scope="module")
def venues(release, working_tree):
    with release.serve("--market=manual") as old, working_tree.serve("--market=manual") as new:
        for venue in (old, new):
            venue.quote("ZVZZT", "10.00", "10.02")
            venue.set_bands("ZVZZT", "9.00", "11.00")
            venue.set_fault("drop", "NOBODY")
            client = venue.client("A")
            client.logon()
            for symbol, price in (("ZVZZT", "10.02"), ("ZVZZT", "9.99"), ("NOPE", "1")):
                client.order("buy", 100, symbol, price)
            client.settle()
        yield old, new


def assert_kept(old, new, at_least):
    """`at_least` shows that the release was really read."""
    old, new = set(old), set(new)
    assert len(old) >= at_least
    assert sorted(old - new, key=str) == []


def flags(helps):
    for command, text in helps.items():
        yield command
        options = text.partition("\nOptions:")[2].partition("\nCommands:")[0]
        for entry in re.split(r"\n  (?=-)", options)[1:]:
            names, value = re.match(r"(-[\w-]+(?:(?:, | / )-[\w-]+)*)(?: (\S+))?", entry).groups()
            notes = re.findall(r"(?:default|env var): [^;\]]+", " ".join(entry.split()))
            choices = value.strip("<>[]").split("|") if re.search("[a-z]\\|", value or "") else []
            for name in re.split(", | / ", names):
                for fact in ("takes a value" if value else "is a switch", *notes, *choices):
                    yield command, name, fact


def test_commands_and_flags(described):
    assert_kept(*(flags(each["helps"]) for each in described), at_least=250)


def ways_to_call(api):
    for name, parameters in api.items():
        yield name
        for place, (parameter, kind, default) in enumerate(parameters or ()):
            if kind.startswith("VAR_"):
                yield name, kind
            if kind in POSITIONAL:
                yield name, parameter, f"in place {place}"
            if kind.endswith(("OR_KEYWORD", "KEYWORD_ONLY")):
                yield name, parameter, "by name"
            if default is not None:
                yield name, parameter, f"defaults to {default}"


def needed_arguments(api, names):
    for name in names:
        for parameter, kind, default in api.get(name) or ():
            if default is None and not kind.startswith("VAR_"):
                yield name, parameter


def test_python_names_and_signatures(described):
    old, new = (each["python"] for each in described)
    assert_kept(ways_to_call(old), ways_to_call(new), at_least=1000)
    assert_kept(needed_arguments(new, old), needed_arguments(old, old), at_least=100)


def fields(document, schema, path, within=()):
    """Each field under a schema, with the forms that it may take and whether it is required."""
    if reference := schema.get("$ref"):
        if reference not in within:
            named = document["components"]["schemas"][reference.rpartition("/")[2]]
            yield from fields(
                document, named | {**schema, "$ref": None}, path, (*within, reference)
            )
        return
    for choice in (*schema.get("anyOf", ()), *schema.get("oneOf", ())):
        yield from fields(document, choice, path, within)
    yield path, schema
    for name, inner in schema.get("properties", {}).items():
        required = {"is required": name in schema.get("required", ())}
        yield from fields(document, inner | required, f"{path}.{name}", within)
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            yield from fields(document, schema[key], f"{path}[]", within)


def routes(venue):
    """The fields of every request, and those of every answer."""
    document, requests, answers = venue.request("GET", "/openapi.json"), [], []
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            for each in operation.get("parameters", ()):
                schema = each["schema"] | {"is required": each.get("required", False)}
                requests += fields(document, schema, f"{route} {each['in']}.{each['name']}")
            body = operation.get("requestBody", {})
            for form in body.get("content", {}).values():
                schema = form["schema"] | {"is required": body.get("required", False)}
                requests += fields(document, schema, f"{route} .body")
            for status, answer in operation["responses"].items():
                answers.append((f"{route} {status}", {}))
                for form in answer.get("content", {}).values():
                    answers += fields(document, form.get("schema", {}), f"{route} {status} ")
    return requests, answers


def facts(found, *keys):
    return {
        (path, key, str(schema[key])) for path, schema in found for key in keys if key in schema
    }


def required(found):
    return {path for path, schema in found if schema.get("is required")}


def test_every_request_is_still_taken(venues):
    old, new = (routes(venue)[0] for venue in venues)
    assert_kept(facts(old, "type", "default"), facts(new, "type", "default"), at_least=150)
    known = {path for path, _ in old}
    routes_known = {
        f"{path.rpartition(' ')[0]} {place}" for path in known for place in ("", "query")
    }
    newly = required(new) - required(old)
    assert [path for path in newly if path.rpartition(".")[0] in known | routes_known] == []
    for path, was in old:
        alike = [now for each, now in new if each == path and now.get("type") == was.get("type")]
        assert "type" not in was or any(allows_as_much(now, was) for now in alike), (path, was)


def allows_as_much(now, was):
    lows = ("minimum", "exclusiveMinimum", "minLength", "minItems")
    highs = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")
    return (
        all(key in was and now[key] <= was[key] for key in lows if key in now)
        and all(key in was and now[key] >= was[key] for key in highs if key in now)
        and ("enum" not in now or {*now["enum"]} >= {*was.get("enum", [object()])})
    )


def test_every_answer_still_has_its_fields(venues):
    old, new = (routes(venue)[1] for venue in venues)
    assert_kept(dict(old), dict(new), at_least=500)
    assert_kept(required(old), required(new), at_least=300)
    known = dict(old)
    types_now = {fact for fact in facts(new, "type") if fact[0] in known}
    assert_kept(types_now, facts(old, "type"), at_least=300)


def keys(value, path=""):
    if isinstance(value, dict):
        for name, inner in value.items():
            yield f"{path}.{name}"
            yield from keys(inner, f"{path}.{name}")
    elif isinstance(value, list):
        for inner in value:
            yield from keys(inner, f"{path}[]")


def test_what_the_routes_really_answer(venues):
    names = "venue symbols symbols/ZVZZT away-venues clock orders sessions sessions/A feed faults"
    paths = [f"/api/{name}" for name in (*names.split(), "crowd", "market-events")]
    old, new = ({path: venue.request("GET", path) for path in paths} for venue in venues)
    assert_kept(keys(old), keys(new), at_least=120)
    assert_kept(*(venue.ports for venue in venues), at_least=5)


def test_metrics(venues):
    def names(venue):
        text = venue.request("GET", "/metrics")
        yield from re.findall(r"^# TYPE (fixvenue_\S+ \w+)", text, re.MULTILINE)
        for name, labels in re.findall(r"^(fixvenue_\w+){(.*)}", text, re.MULTILINE):
            for label, value in re.findall(r'(\w+)="(.*?)"', labels):
                yield name, label, None if name == "fixvenue_build_info" else value

    assert_kept(*map(names, venues), at_least=25)


@pytest.mark.parametrize(
    "choice", ["--dialect=bats", "--venue=options --dialect=bats --fix-version=4.4"]
)
def test_fix_tags_and_values(release, working_tree, choice):
    def definitions(program):
        root = ElementTree.fromstring(program.run("dictionary", *choice.split()))
        for field in root.find("fields"):
            yield field.get("number"), field.get("name")
            yield from ((field.get("number"), value.get("enum")) for value in field)
        for message in root.find("messages"):
            yield from ((message.get("msgtype"), each.get("name")) for each in message.iter())

    assert_kept(definitions(release), definitions(working_tree), at_least=500)


def test_the_json_of_load_and_certify(release, working_tree, tmp_path_factory):
    def written(program):
        folder = tmp_path_factory.mktemp("reports")
        with program.serve("--market=manual") as venue:
            brief = ("--duration=0.1", "--mix=limit", "--json", folder / "load.json")
            program.run("load", venue.ports["fix"], *brief)
        with program.serve("--only=logon", "--report", folder, command="certify") as venue:
            with venue.client("A") as client:
                assert client.receive().type == "5"
            assert venue.process.wait(30) == 0
        return keys({path.name: json.loads(path.read_text()) for path in folder.glob("*.json")})

    assert_kept(written(release), written(working_tree), at_least=80)


USERS_TEST = """
import pytest

def test_the_ini_options(venue):
    info = venue.info()
    assert (info.profile, info.market, info.dialect) == ("byx", "random", "bats")

@pytest.mark.fixvenue("--seed=2", profile="bzx", market="manual", settings="", token="t", env={})
def test_the_marker(venue, start_venue):
    assert (venue.info().profile, venue.info().market) == ("bzx", "manual")
    assert start_venue(profile="options").info().profile == "options"
"""


def test_the_pytest_fixtures(release, working_tree, tmp_path):
    options = "fixvenue_profile = byx\nfixvenue_market = random\nfixvenue_flags = --dialect bats"
    (tmp_path / "pytest.ini").write_text(f"[pytest]\n{options}")
    (tmp_path / "test_user.py").write_text(USERS_TEST)
    for program in (release, working_tree):
        command = (program.python, "-I", "-m", "pytest", "--strict-markers", "--strict-config")
        assert "2 passed" in run(*command, cwd=tmp_path, env={"PATH": ENVIRONMENT["PATH"]})
