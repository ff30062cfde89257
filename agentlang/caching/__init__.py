"""What all caches share: bounded tables, and the statistics that say whether a cache pays."""
