name: venue-logout
about: The client answers the venue's Logout, and logs on again.
steps:
  - client: answers-logout
  - client: logs-on
  - client: answers-test-request
---
name: logout
about: The client logs out.
steps:
  - client: logs-out
