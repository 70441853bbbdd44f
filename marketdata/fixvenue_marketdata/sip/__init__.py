"""The securities information processor: price bands, pauses, restrictions and halts."""
