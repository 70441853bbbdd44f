"""A matching unit: engines, clock, SIP, simulated market and feed. Only the link reaches it."""
