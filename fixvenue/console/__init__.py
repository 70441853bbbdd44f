"""The web console: static files, which `fixvenue.api.routes.console` serves as they are."""
