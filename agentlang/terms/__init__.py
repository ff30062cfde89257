"""Terms, with their unification, printing and conversion to plain Python values."""
