"""The data folder: what the venue keeps across a restart."""
