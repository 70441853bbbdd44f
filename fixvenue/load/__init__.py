"""`fixvenue load`: requests to any FIX acceptor on a schedule, and how soon it answers."""
