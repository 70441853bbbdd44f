"""The container's health check: exits 0 if the venue that wrote the ready file is healthy.

It runs every few seconds, so it imports next to nothing.
"""

import json
import os
import socket
import sys
from pathlib import Path

_WILDCARDS = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}


def status_line(host: str, ready_file: Path) -> str:
    try:
        port = json.loads(ready_file.read_text()).get("http")
        if port is None:
            return "HTTP/1.1 200 A matching unit is ready, and has no API to ask"
        with socket.create_connection((_WILDCARDS.get(host, host), port), timeout=4) as link:
            link.sendall(b"GET /health HTTP/1.0\r\n\r\n")
            return link.makefile().read().partition("\n")[0]
    except OSError as error:
        return f"not ready: {error}"


if __name__ == "__main__":
    line = status_line(os.environ.get("FIXVENUE_HOST", ""), Path(os.environ["FIXVENUE_READY_FILE"]))
    print(line)
    sys.exit(0 if line.startswith("HTTP/1.1 200") else 1)
