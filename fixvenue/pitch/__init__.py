"""Reads Cboe Multicast PITCH. It shares no code with the encoder, so each checks the other."""

from fixvenue.pitch.decoder import PitchMessage, decode_pitch
from fixvenue.pitch.reader import FeedReader

__all__ = ["FeedReader", "PitchMessage", "decode_pitch"]
