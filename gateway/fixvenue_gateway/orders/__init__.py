"""Order entry: FIX requests become commands, and the engine's reports become FIX messages."""
