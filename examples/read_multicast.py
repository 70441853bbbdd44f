"""Joins a venue's multicast group and prints each message: python read_multicast.py URL"""

import sys
import time
from contextlib import suppress

from fixvenue import Control, FeedReader

url = sys.argv[1]
while not Control(url).healthy():
    time.sleep(0.5)

with suppress(KeyboardInterrupt), FeedReader(url, transport="udp") as feed:
    print(f"Joined the feed of {url}")
    while not feed.ended:
        for message in feed.poll(timeout_s=1):
            if message.size:
                print(message.kind, message.symbol, message.side, message.size, message.price)
