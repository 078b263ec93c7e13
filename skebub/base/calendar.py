"""The reports' calendar, of twelve months of thirty days, and the names of its months."""

MONTHS = 12
DAYS_A_MONTH = 30
DAYS_A_YEAR = MONTHS * DAYS_A_MONTH
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
"""In English, whatever the locale."""


def month_number(text: str) -> int | None:
    """From 3, 03, Mar or March."""
    word = text.strip().rstrip(".").casefold().removesuffix(".0")
    for number, name in enumerate(MONTH_NAMES, 1):
        if word.lstrip("0") == str(number) or (len(word) >= 3 and name.casefold().startswith(word)):
            return number
    return None
