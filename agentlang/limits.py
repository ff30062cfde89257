"""The limits at which one agent is stopped, so that it cannot take the process down. limits.pl has those of Prolog."""

from typing import Final

MAX_DEPTH: Final = 2000
"""Of a term."""
MAX_SIZE: Final = 16_000_000
"""Of a term, in characters."""
NESTING_SIZE: Final = 16
"""What a compound counts on top of those as the argument of another. So a term that doubles is stopped in seconds."""
MAX_PLANS: Final = 500_000
MAX_PLAN_DEPTH: Final = 5_000_000
"""Of the calls within one plan."""
MAX_MESSAGES: Final = 1_000_000
"""That one agent sends in one round."""
MAX_MODULES: Final = 100_000
"""Of 2APL, for each agent."""
MAX_CALL_DEPTH: Final = 100_000
"""Of GOAL's modules."""
MAX_INTEGER_BITS: Final = 8_000_000
LEAST_STEP_LIMIT: Final = 2_000_000
STEPS_PER_ALLOWED_ROUND: Final = 100
"""Under a limit on rounds, an agent may take the greater of those two numbers of steps within one round."""

TOO_DEEP: Final = f"a term nests deeper than the limit of {MAX_DEPTH}"
TOO_LONG: Final = f"a term or a text is larger than the limit of {MAX_SIZE:,} characters"
TOO_LARGE: Final = f"this makes an integer of more than the limit of {MAX_INTEGER_BITS // 8:,} bytes"
NO_MEMORY: Final = "the process has reached its limit on memory"
