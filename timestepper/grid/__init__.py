"""The sea as cells, migration between them, and a month in every cell."""
