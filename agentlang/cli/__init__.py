"""The agentlang command."""
