pytest_plugins = ["fixvenue.testing.plugin", "pytester"]
