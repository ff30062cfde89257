"""Answers to "why?" and "why not?": for a query, a rule, an action and a goal. None of it changes a run."""
