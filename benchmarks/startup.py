"""What commands take with their kernels cached, and on first use, when they must compile them."""

from benchmarks.timing import best_times, command, python, report

# The most that first use may take, in times the libraries' import.
_FIRST_USES = {"equilibrium georges-bank": 8, "equilibrium fjord": None, "reproduce": 17}


def libraries() -> None:
    python("-c", "import numba, scipy.optimize")


def main() -> None:
    solve = command("equilibrium", "georges-bank")
    importing, solving, helping = best_times(libraries, solve, command("--help"))
    report("importing numba and scipy.optimize (s)", importing)
    report("skebub --help (s)", helping, at_most=0.5)
    report("skebub equilibrium georges-bank, over those imports", solving / importing, at_most=1.4)
    for words, most in _FIRST_USES.items():
        jobs = (command(*words.split(), first_use=each) for each in (False, True))
        importing, warm, first = best_times(libraries, *jobs, rounds=1)
        report(f"skebub {words} (s)", warm)
        report("  on first use (s)", first)
        report("  on first use, over those imports", first / importing, at_most=most)
