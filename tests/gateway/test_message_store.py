"""What the message store does when it is full, and when it is damaged."""

from fixvenue_gateway.message_store import SPILL_BYTES, MessageStore
from tests.support.wire import Rig, frame, new_database


def test_past_its_limit_the_temporary_file_gives_up_the_oldest(caplog):
    store = MessageStore(None, spill_limit_bytes=4 * SPILL_BYTES)
    message = frame(f"35=8|58={'x' * SPILL_BYTES}|")
    for number in range(1, 21):
        store.add("B1", number, number, message)
        store.save()
    oldest, messages = store.read("B1", 1)
    assert 17 <= oldest < 20
    assert messages == store.read("B1", 20)[1] == [message]
    assert "giving up the oldest" in caplog.text
    store.close()


async def resend_after(damage):
    database = new_database()
    rig, problems = Rig(database), []
    rig.gateway.store.on_damage.append(problems.append)
    client = rig.log_on()
    for name in "abc":
        client.order(name)
    client.take()
    database.execute(damage)
    client.send("35=2|7=2|16=0|")
    return client.take(), problems


async def test_a_damaged_message_is_gap_filled_and_never_resent():
    resent, problems = await resend_after(
        "UPDATE fix_messages SET messages = replace(messages, '11=b', '11=x')"
    )
    assert resent == ["35=8|34=2|43=Y|11=a|", "35=4|34=3|43=Y|123=Y|36=4|", "35=8|34=4|43=Y|11=c|"]
    assert problems == ["the stored history is damaged: B1's messages 3 to 3 were gap-filled"]


async def test_a_table_that_cannot_be_read_does_not_stop_the_session():
    resent, (problem,) = await resend_after("DROP TABLE fix_messages")
    assert resent == ["35=4|34=2|43=Y|123=Y|36=5|"]
    assert "from 2 on were gap-filled" in problem
