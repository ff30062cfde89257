"""What a step's handler tells the cycle."""

DONE = 0
"""The item is finished, and the cycle drops it."""
MOVED = 1
"""The handler has put something in its place."""
OPENED = 2
"""The same, but that took no step."""
FAILED = 3
WAITING = 4
"""It is to be tried again, and has not failed."""
SUSPENDED = 5
"""A module now runs, and the owner's cycle ends."""
