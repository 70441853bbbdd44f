"""Simulated members, who trade on this venue: in the random market, from a tape, or as a crowd."""
