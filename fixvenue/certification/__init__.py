"""Certification: scenarios in which a broker's own client plays its part, and is judged on it.

The venue runs on its event loop as ever. The `Runner` plays the cases on a thread of its own,
moving the market through the control API and reading every FIX message from one queue. It posts
its progress to the `Board`, on the loop, which the API and the checklist read.
"""
