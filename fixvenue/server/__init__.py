"""The life of the process, and its HTTP server."""
