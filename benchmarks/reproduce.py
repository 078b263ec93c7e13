"""How long all of `skebub reproduce` takes with a warm cache: `python -m benchmarks.reproduce`."""

import subprocess
import sys

from benchmarks.yardstick import best_times, report


def main() -> None:
    command = [sys.executable, "-m", "skebub", "reproduce"]
    (seconds,) = best_times(
        lambda: subprocess.run(command, check=True, capture_output=True), rounds=2
    )
    report("skebub reproduce, all five reports, seconds", seconds, at_most=30)


if __name__ == "__main__":
    main()
