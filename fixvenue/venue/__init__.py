"""The gateway, the link and the unit, wired together."""
