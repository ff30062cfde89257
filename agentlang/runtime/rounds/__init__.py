"""The loop over rounds, and how a run that cannot go on is noticed."""
