"""The most that skebub accepts. Each is far above what a real ecosystem needs."""

GROUPS = 2_000
NAME_LENGTH = 200
YEARS = 100_000
RESULT_BYTES = 4 * 2**30
FILE_BYTES = 64 * 2**20
