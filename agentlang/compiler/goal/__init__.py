"""The compiler pass for GOAL."""
