"""How long all of `skebub reproduce` takes with a warm cache: `python -m benchmarks.reproduce`."""

from benchmarks.yardstick import best_times, command, report


def main() -> None:
    (seconds,) = best_times(command("reproduce"), rounds=2)
    report("skebub reproduce, all five reports, seconds", seconds, at_most=30)


if __name__ == "__main__":
    main()
