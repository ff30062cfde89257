"""agentlang step. A driver thread runs the program and takes snapshots, and the screen draws only those."""
