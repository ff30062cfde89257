"""Syntax trees become programs: query sites, dependency sets and compiled rules, shared by all their agents."""
