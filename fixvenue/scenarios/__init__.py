"""Scenarios: short YAML scripts of market moves, orders and faults, with what must come of them."""
