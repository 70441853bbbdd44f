"""A simulated crowd, which trades on the venue for the house account."""
