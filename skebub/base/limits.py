"""The most that skebub accepts. Each is far above what a real ecosystem needs."""

GROUPS = 2_000
NAME_LENGTH = 200
YEARS = 100_000
RESULT_BYTES = 4 * 2**30
FILE_BYTES = 64 * 2**20
TOML_BYTES, TOML_BYTES_A_LINK = 4 * 2**20, 250
"""Of a TOML file, which is slow to parse: the first, and the second for each pair of its groups."""
FRAME_CELLS = 250_000_000
"""Of a run's `to_dataframe()`, which has a row for every combination of the run's axes."""
UNPACKED_BYTES = 256 * 2**20
"""Of a workbook, which is a zip archive, or of a compressed R file."""
TABLE_ROWS = 1_000_000
TABLE_COLUMNS = 4_096
TABLE_CELLS = 10_000_000
NESTING = 16
"""Tables and lists inside each other, in a TOML or an XML file."""
ELEMENTS = 1_000_000
"""Of an XML file. In an R file, its objects and strings."""
GRID_CELLS = 4_000_000
MAP_CELLS = 25_000_000
"""Of a map of depth or temperature, in the grid's area. It may be finer than the grid."""
MAP_STEPS = 200_000
"""Its dates times its levels."""
MAP_VALUES = 2_000_000_000
