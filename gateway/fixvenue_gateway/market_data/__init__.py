"""Market data over FIX: the NBBO, last sales, depth and security status."""
