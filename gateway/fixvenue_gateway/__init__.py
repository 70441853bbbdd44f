"""FIX: the codec, the session layer, order entry and the acceptor."""
