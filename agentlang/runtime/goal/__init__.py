"""The deliberation cycle of GOAL."""
