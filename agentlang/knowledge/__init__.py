"""Beliefs, goals and their caches, over SWI-Prolog. Nothing else in agentlang talks to Prolog."""
