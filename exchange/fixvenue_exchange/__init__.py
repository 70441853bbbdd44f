"""The rulebook: one engine a symbol, commands in and events out. It does no I/O."""
