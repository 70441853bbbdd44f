"""Opens a user's file as text, whatever its compression, container or encoding."""
