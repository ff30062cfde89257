import signal

import agentlang

# A shell's background job ignores Ctrl-C, and so would the commands that the tests start and interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Loading raises Python's recursion limit, which Hypothesis does not expect to change inside a test.
agentlang.load_text("").close()
