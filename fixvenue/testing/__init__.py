"""For tests: a venue in a process of its own, and the pytest plugin that provides one."""
