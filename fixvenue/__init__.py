"""A US exchange that fits in a CI job."""

__version__ = "0.1.0"
