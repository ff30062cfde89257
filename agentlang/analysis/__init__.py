"""What studies a program from outside a run: its check, and its benchmark."""
