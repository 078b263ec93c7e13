"""The command line. It parses, calls the public functions, and prints."""
