import agentlang

# Loading raises Python's recursion limit, which Hypothesis does not expect to change inside a test.
agentlang.load_text("").close()
