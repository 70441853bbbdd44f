"""The scenario steps for response rules."""

from tests.support.commands import fixvenue

SCRIPTED = """steps:
  - respond:
      when: {quantity: 900}
      then: [{fill: 300, price: 9.90}, {bust: true}, {cancel: true}]
  - respond: {when: {request: cancel}, then: [{wait_ms: 0}, {reject: too late}], count: 1}
  - buy: {id: a, quantity: 900, price: 10.00}
    expect: [a fills 300 at 9.90, a busted, a cancelled A]
  - clear: responses
  - buy: {id: b, quantity: 900, price: 10.00}
  - wait_ms: 1
  - book: {bids: [900 at 10.00]}
  - respond: {then: [ignore]}
"""


def run(venue, path, text):
    path.write_text(text)
    return fixvenue("scenario", "run", path, "--url", venue.url)


def test_a_scenario_sets_rules_and_takes_back_only_its_own(venue, tmp_path):
    mine = venue.add_response({"symbol": "IBM"}, [{"fill": "rest"}])
    result = run(venue, tmp_path / "mine.yaml", SCRIPTED)
    assert result.code == 0, result.out + result.err
    assert [rule.id for rule in venue.responses()] == [mine]


def test_a_mistake_in_a_rule_is_given_its_line(venue, tmp_path):
    result = run(venue, tmp_path / "mine.yaml", SCRIPTED.replace("{bust:", "{burst:"))
    assert "mine.yaml:4: respond.then.burst is not a known key. Did you mean bust?" in result.err
