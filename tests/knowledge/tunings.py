"""Settings of the memo that make small programs reach all of it."""

from agentlang.prolog.program import Tuning

PLENTY = 10**15
TUNINGS = {
    "itself": Tuning(),
    "by predicate": Tuning(allowance=PLENTY, hurdle=PLENTY, expensive=0),
    "by fact": Tuning(allowance=PLENTY, hurdle=0, expensive=0),
    "restless": Tuning(allowance=400, hurdle=1, expensive=0, share=10_000),  # it keeps changing levels, within queries
}
