"""Response rules: set answers to orders, cancels and replaces, in place of the market's."""
