"""`python -m agentlang`, for where the command is not on PATH."""

from agentlang.cli.entry import main

if __name__ == "__main__":
    main()
