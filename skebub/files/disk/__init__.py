"""Safe reading and writing of any file, whatever it holds."""
