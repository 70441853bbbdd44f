"""Order entry over FIX: messages become the order manager's requests, and its news messages."""
