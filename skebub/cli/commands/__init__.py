"""One module a command. Each imports what it needs when called, to keep `--help` quick."""
