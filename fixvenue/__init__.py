"""A US exchange that fits in a CI job."""
