"""A FIX acceptor that does as a test tells it, and whose codec is simplefix."""

import socket
import threading
from contextlib import contextmanager, suppress

import simplefix

_CONFIRMATIONS = {"D": "0", "F": "4", "G": "5"}


def encode(text):
    """From `35=8|11=a`."""
    message = simplefix.FixMessage()
    message.append_pair(8, "FIX.4.2")
    message.append_strings(text.split("|"))
    return message.encode()


def decode(data, parser=None):
    """Each whole message as a dictionary, once its length and checksum are found right."""
    parser = parser or simplefix.FixParser()
    parser.append_buffer(bytes(data))
    messages = []
    while (message := parser.get_message()) is not None:
        assert message.encode() == message.encode(raw=True)
        messages.append({int(tag): value.decode() for tag, value in message.pairs})
    return messages


def confirm(request):
    code = _CONFIRMATIONS[request[35]]
    return encode(f"35=8|11={request[11]}|150={code}|39={code}")


@contextmanager
def acceptor(answer=confirm, logon=encode("35=A")):  # noqa: B008
    """Serves one connection, and gives its port. `answer` gives bytes, or None to hang up."""

    def serve():
        parser = simplefix.FixParser()
        with suppress(OSError), listener.accept()[0] as link:
            while data := link.recv(65536):
                for message in decode(data, parser):
                    if message[35] == "5":
                        return
                    reply = logon if message[35] == "A" else answer(message)
                    if reply is None:
                        return
                    link.sendall(reply)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(30)
        threading.Thread(target=serve, daemon=True).start()
        yield listener.getsockname()[1]
