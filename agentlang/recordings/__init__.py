"""Recordings: all that a run needs to be repeated elsewhere, without its worlds."""
