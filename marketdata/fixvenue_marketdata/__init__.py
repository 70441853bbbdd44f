"""Market data in (the SIP, random market and tapes) and out (the PITCH feed)."""
