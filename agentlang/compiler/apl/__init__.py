"""The compiler pass for 2APL."""
