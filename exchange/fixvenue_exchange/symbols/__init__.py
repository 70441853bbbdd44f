"""How symbols are spelt. Clients use this too, so it imports nothing and is not compiled."""
