"""The Python API. Import its names from agentlang itself."""
