from decimal import Decimal

import pytest

from fixvenue.errors import UserError
from fixvenue.scenarios.loading import load_scenarios, select

ORDER = "steps:\n  - buy: {id: mine, quantity: 100, price: 10.10}\n"


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "s.yaml").write_bytes(text.encode(encoding))
    return load_scenarios([tmp_path / "s.yaml"])


@pytest.mark.parametrize(
    ("more", "mistake"),
    [
        ("  - qoute: {bid: 1}", "3: qoute is not a known key. Did you mean quote?"),
        ("  - sell:\n      quantity: 1\n      prise: 2", "5: sell.prise is not a known key. Did"),
        ("  - sell: {price: 2}", "3: sell.quantity is required"),
        ("  - sell: {quantity: 1.5}", "3: sell.quantity: must be a whole number"),
        ("  - sell: {quantity: 1,000}", "3: sell.000 is not a known key. Write numbers with no"),
        ("  - sell: {quantity: 1, price: 1e2}", "3: sell.price: must be a price"),
        ("  - sell: {quantity: 1, tif: soon}", "3: sell.tif must be 'day', "),
        ("  - sell: {quantity: 1, price: }", "3: sell.price: has no value"),
        ("  - sell: {quantity: 1, quantity: 2}", "3: quantity was already given on line 3"),
        ("    halt: true", "2: steps: has both buy and halt"),
        ("  - halt:", "3: halt: has no value"),
        ("  - note: hello", "3: steps: each step needs one of buy, sell"),
        ("  - cancel: mien", "3: no order so far has the id mien. Did you mean mine?"),
        ("  - sell: {id: mine, quantity: 1}", "3: an earlier order has the id mine"),
        ("  - replace: {id: mine}", "3: replace: needs a term to change"),
        ("    expect:\n      - mine accepted\n      - mine melts", "5: expect: must be an order's"),
        ("    expect:\n      - other cancelled", "4: no order so far has the id other"),
        ("  - sell: {id: h, by: house, quantity: 1}\n  - cancel: h", "4: h is the house's"),
        ("  - book: {bids: [10.00]}", "3: book.bids: must be a size and a price"),
        ("  - clock: 4pm", "3: clock: must be a time such as"),
        ("  - check: {id: mine}", "3: check: names no figure to check"),
        ("\t- halt: true", "3: not valid YAML: a tab"),
        ("  - quote: {bid: 1\n  - halt: true", "4: not valid YAML: .* that began on line 3"),
        ("  - halt: \x07", "3: not valid YAML: a control character"),
        ("  - &loop [*loop]", "3: larger than the limit"),
        ("---\nname: second\nsteps: []", "5: steps"),
    ],
)
def test_a_mistake_is_given_its_file_and_line(tmp_path, more, mistake):
    with pytest.raises(UserError, match=rf"s\.yaml:{mistake.replace('?', '.')}"):
        load(tmp_path, f"{ORDER}{more}\n")


def test_values_are_read_as_typed_and_not_as_yaml_guesses(tmp_path):
    text = ORDER.replace("mine", "no") + "  - clock: 16:00:00\n  - sell: {quantity: 010}\n"
    buy, clock, sell = load(tmp_path, text)[0].script.steps
    assert (buy.buy.id, str(buy.buy.price)) == ("no", "10.10")
    assert (clock.clock, sell.sell.quantity) == ("16:00:00", 10)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows(tmp_path, encoding):
    (scenario,) = load(
        tmp_path, f"name: café\n{ORDER}".replace("\n", "\r\n").replace(": ", ":\xa0"), encoding
    )
    assert (scenario.name, scenario.script.steps[0].buy.price) == ("café", Decimal("10.10"))


def test_a_folder_is_searched_and_every_bad_file_is_named(tmp_path):
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / "two.yml").write_text(f"{ORDER}---\n{ORDER}---\n")
    (tmp_path / "one.yaml").write_text(ORDER)
    (tmp_path / "._one.yaml").write_bytes(b"\0\5\x16\7")
    scenarios = load_scenarios([tmp_path, tmp_path / "one.yaml"])
    assert [each.name for each in scenarios] == ["two-1", "two-2", "one"]
    assert [each.name for each in select(scenarios, ["TWO"], "scenario")] == ["two-1", "two-2"]
    (tmp_path / "empty.yaml").write_text("# nothing\n")
    (tmp_path / "list.yaml").write_text("- halt: true\n")
    with pytest.raises(
        UserError, match=r"empty\.yaml: no scenario.*\n.*list\.yaml:1: the document"
    ):
        load_scenarios([tmp_path])
