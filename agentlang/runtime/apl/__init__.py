"""The deliberation cycle of 2APL."""
