"""A seeded market in which the away venues quote and trade by themselves."""
