"""The outgoing PITCH feed and its recovery servers. `publisher` ties the parts together."""
