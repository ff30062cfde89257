"""agentlang step. A driver thread runs the program and records snapshots, and the screen draws only those."""
