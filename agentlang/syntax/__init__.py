"""Files become syntax trees, with a position on every node. Nothing here runs Prolog."""
