"""The running venue: its services, wired together on one event loop."""
