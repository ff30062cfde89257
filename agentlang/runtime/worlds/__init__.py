"""Environments as a run sees them: starting one, its percepts and its async actions."""
