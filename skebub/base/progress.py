"""Say how far a job has come, if it lasts long enough for anyone to wonder."""

import logging
import time

SECONDS_BETWEEN_NOTES = 5.0


class Progress:
    def __init__(self, total: int | None, things: str) -> None:
        """`things` is what the job has a `total` of, such as years or members. None is unknown."""
        self._total, self._things = total, things
        self._noted = self._saved = time.monotonic()
        self._first: tuple[float, int] | None = None

    def note(self, done: int) -> None:
        now = time.monotonic()
        # The pace is taken from the first call on: compiling, or a cluster, may have been slow.
        started, first = self._first = self._first or (now, done)
        if now - self._noted < SECONDS_BETWEEN_NOTES:
            return
        if self._total is None:
            self._noted = now
            logging.getLogger("skebub").info(f"{done:,} {self._things} so far")
        elif first < done < self._total:
            self._noted = now
            left = (self._total - done) * (now - started) / (done - first)
            wait = f"{left:.0f} s" if left < 120 else f"{left / 60:.0f} min"
            logging.getLogger("skebub").info(
                f"{done:,} of {self._total:,} {self._things}; about {wait} to go"
            )

    def is_time_to_save(self, seconds_between: float) -> bool:
        """Counted from `saved`, so that slow saving cannot take all the time."""
        return time.monotonic() - self._saved >= seconds_between

    def saved(self) -> None:
        self._saved = time.monotonic()
