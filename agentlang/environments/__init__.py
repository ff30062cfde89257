"""The Environment class and the bundled worlds."""
