import pytest

from fixvenue.certification.instructions import check_request
from fixvenue.client.message import Message
from fixvenue.scenarios.failure import Failure
from fixvenue.scenarios.runner import NamedOrder, Request

STOCK = "55=BRK.B"
CALL = "55=SPY|167=OPT|200=203001|205=04|201=1|202=10.5|77=O"


def fields(text):
    pairs = (each.split("=") for each in f"{text}|54=1|38=100|40=2|44=10".split("|"))
    return {int(tag): value for tag, value in pairs}


def check(asked, sent, msg_type="D"):
    order = NamedOrder("order", "client", fields(asked), "a", "a", "1")
    message = Message([(35, msg_type), *fields(sent).items()])
    check_request(Request(msg_type, order, fields(asked), "", None), message, "a")


@pytest.mark.parametrize(
    ("asked", "sent"),
    [
        (STOCK, "55=BRK|65=B|59=0|9303=B|9479=S"),
        (f"{STOCK}|9303=R", STOCK),
        (f"{STOCK}|18=R", f"{STOCK}|18=R|9479=v"),
        (CALL, "55=SPY   300104C00010500"),
        (CALL, "55=SPY|200=203001|205=4|201=1|202=10.50|77=C"),
        (CALL, "55=SPY|541=20300104|461=OCXXXX|202=10.5"),
    ],
)
def test_any_spelling_of_the_order_will_do(asked, sent):
    check(asked, sent)


@pytest.mark.parametrize(
    ("asked", "sent", "msg_type", "reason"),
    [
        (STOCK, "55=BRK|65=A", "D", "Symbol(55) is BRKA, where the step asked for BRK.B"),
        (STOCK, f"{STOCK}|18=f", "D", "ExecInst(18) is f, where the step asked for none"),
        (STOCK, f"{STOCK}|9479=I", "D", "(9479) is I, where the step asked for none"),
        (STOCK, f"{STOCK}|111=100", "G", "MaxFloor(111) is 100, where the step asked for none"),
        (CALL, CALL.replace("203001", "203002"), "D", "(200) is 203002"),
        (CALL, "55=SPY300104P00010500", "D", "PutOrCall(201) is 0"),
    ],
)
def test_another_order_is_named_for_what_it_is(asked, sent, msg_type, reason):
    with pytest.raises(Failure) as failure:
        check(asked, sent, msg_type)
    assert reason in failure.value.reason


def check_purge(asked, sent):
    asked, sent = (
        {int(tag): value for tag, value in (each.split("=") for each in text.split("|"))}
        for text in (asked, sent)
    )
    order = NamedOrder("order", "client", asked, "a", "a", "1")
    check_request(Request("F", order, asked, "", None), Message([(35, "F"), *sent.items()]), "a")


@pytest.mark.parametrize(
    ("asked", "sent"), [("7700=AMN", "7700=A|115=ABCD"), ("7700=ASN|7695=OURS", "7700=AS|7695=X")]
)
def test_a_purge_may_leave_out_its_defaults_and_choose_its_id(asked, sent):
    check_purge(asked, sent)


@pytest.mark.parametrize(
    ("asked", "sent", "reason"),
    [
        ("7700=AMN", "41=a", "(7700) is absent, where the step asked for AMN"),
        ("55=A", "41=a|55=A|7700=A", "(7700) is A, where the step asked for none"),
        ("7700=FML|115=ABCD", "7700=FM|115=ABCD", "(7700) is FM,"),
        ("7700=FML|115=ABCD", "7700=FML|115=WXYZ", "(115) is WXYZ,"),
        ("7700=AMN", "7700=A|7699=1", "(7699) is 1, where the step asked for none"),
        ("7700=AMN|55=A", "7700=A", "(55) is absent,"),
    ],
)
def test_a_purge_of_another_scope_is_named_for_what_it_is(asked, sent, reason):
    with pytest.raises(Failure) as failure:
        check_purge(asked, sent)
    assert reason in failure.value.reason
