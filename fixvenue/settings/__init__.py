"""Settings: one validated model, filled from a TOML file, the environment and flags."""
