"""The syntax of GOAL."""
