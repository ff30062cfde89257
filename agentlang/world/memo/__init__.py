"""The cache for blocks of an environment's own Python."""
