from collections import Counter

from fixvenue.load.sample import OTHER_REASONS, REASON_LIMIT, count_reason


def test_texts_that_differ_only_in_their_values_are_one_reason():
    reasons, total = Counter(), Counter()
    for cents in range(100):
        count_reason(reasons, f"Z: Price(44) 10.{cents:02} of 'a{cents}' is over the band, 9.50")
        count_reason(reasons, f"bad value (tag {38 + cents % 2})")
    for text, count in [*reasons.items()] * 2:
        count_reason(total, text, count)
    assert total == {
        "Z: Price(44) # of # is over the band, 9.50": 200,
        "bad value (tag 38)": 100,
        "bad value (tag 39)": 100,
    }


def test_different_words_are_told_apart_up_to_a_limit():
    reasons = Counter()
    for length in range(1, REASON_LIMIT + 4):
        count_reason(reasons, "x" * length)
    assert len(reasons) == REASON_LIMIT + 1 and reasons[OTHER_REASONS] == 3
