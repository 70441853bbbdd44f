"""Helpers for tests that read execution reports."""

from fixvenue.client.initiator import utc_timestamp
from fixvenue.client.message import encode


def shown(messages, *tags):
    """Each message as those of the tags that it has, such as `150=0|39=0`."""
    return ["|".join(f"{tag}={m[tag]}" for tag in tags if tag in m) for m in messages]


def send_together(client, *requests):
    """Sends requests written as `D 11=a|55=X` in one write, so that they share a batch."""
    wires = []
    for request in requests:
        msg_type, _, body = request.partition(" ")
        header = {8: client.version, 35: msg_type, 34: client.next_out, 49: client.sender}
        header |= {56: client.target, 52: utc_timestamp()}
        fields = dict(field.split("=") for field in body.split("|"))
        wires.append(encode(header | {int(t): v for t, v in fields.items()} | {60: header[52]}))
        client.next_out += 1
    client.send_raw(b"".join(wires))


def reconnect(venue, client):
    """The same session on a restarted venue, carrying on from its sequence numbers."""
    client.disconnect()
    again = venue.connect(client.sender, logon=False)
    again.next_in, again.next_out = client.next_in, client.next_out
    again.logon(reset=False)
    return again
