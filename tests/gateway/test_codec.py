import asyncio

import simplefix
from hypothesis import given, settings
from hypothesis import strategies as st

from fixvenue_gateway import codec
from tests.support.wire import ORDER, Rig, frame

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)


def test_checksums_where_adler32_wraps():
    for length in (0, 255, 256, 257, 258, 512, 513, 516, 517, 5000):
        for byte in (0x7F, 0xFF):
            data = bytes([byte]) * length
            assert codec.checksum(data, data.isascii()) == sum(data) % 256


@seeded
@given(st.lists(st.binary(min_size=1, max_size=400), max_size=5))
def test_writing_agrees_with_simplefix(values):
    values = [value.replace(b"\x01", b"?") for value in values]
    message = simplefix.FixMessage()
    for tag, value in [(8, "FIX.4.2"), (35, "8"), *((58, value) for value in values)]:
        message.append_pair(tag, value)
    fields = "35=8\x01" + "".join(f"58={value.decode('latin-1')}\x01" for value in values)
    ours = codec.encode("FIX.4.2", fields)
    assert ours == message.encode()
    assert codec.split_messages(ours * 3) == [ours] * 3


def test_a_character_beyond_latin_1_cannot_spoil_a_frame():
    assert codec.encode("FIX.4.2", "35=5\x0158=\u20ac\x01") == frame("35=5|58=?|")


@seeded
@given(st.integers(0, 2**62), st.sampled_from([0, 3, 6, 9]))
def test_timestamps_read_back(time_ns, digits):
    stamper = codec.Stamper(digits)
    stamper.format(time_ns + 10**6)
    assert codec.parse_timestamp(stamper.format(time_ns)) == time_ns - time_ns % 10 ** (9 - digits)


def test_masking_keeps_a_message_valid_and_covers_raw_data():
    secret = frame("35=A|95=5|96=a|1=b|554=pw|108=30|").decode()
    assert codec.mask_passwords(secret) == frame("35=A|95=5|96=*****|554=**|108=30|").decode()
    assert "pw" not in codec.mask_passwords("35=A\x01x\x01554=pw")


EDITS = st.lists(
    st.tuples(st.integers(0, 600), st.integers(0, 12), st.binary(max_size=4) | st.just(b"\x0110=")),
    min_size=1,
    max_size=4,
)


@seeded
@given(EDITS, st.booleans(), st.integers(0, 600))
def test_mangled_input_never_breaks_the_session(edits, reframe, cut):
    async def play():
        rig = Rig()
        client = rig.log_on()
        messages = [f"35=D|11=a|{ORDER}", "35=2|7=1|16=0|", "35=4|123=Y|36=5|", "35=1|112=x|"]
        wire = [client.encode(fields) for fields in messages]
        for place, length, bytes_in in edits:
            data = wire[place % 4]
            at = place % len(data)
            data = data[:at] + bytes_in + data[at + length :]
            if reframe:  # so that the damage gets past the checksum
                data = frame(data[15:-7].decode("latin-1").lstrip("\x01"))
            wire[place % 4] = data
        stream = b"".join(wire)
        client.send_raw(stream[:cut])
        client.send_raw(stream[cut:])
        assert set(client.take_types()) <= set("02345j8")
        client.drop()
        again = rig.log_on(extra="141=Y|")
        again.order("b")
        assert again.take() == ["35=8|34=2|11=b|"]

    asyncio.run(play())
