"""One file for each command. main.py declares their options."""
