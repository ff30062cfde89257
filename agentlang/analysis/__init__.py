"""What studies a program from outside a run: its check, its dependencies, and its benchmark."""
