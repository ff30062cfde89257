"""What a run tells its user: prints, errors, warnings and trace events."""
