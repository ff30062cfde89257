"""The syntax of 2APL."""
