"""Running agents: the two deliberation cycles, and the rounds, mail and environments that they share."""
