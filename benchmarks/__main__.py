"""Print every figure of the manual's page on performance: `python -m benchmarks [PART...]`."""

import importlib
import os
import platform
import subprocess
import sys

import llvmlite.binding as llvm
import numba

PARTS = (
    *("core", "ecosim", "ensembles", "arithmetic", "sensitivity", "diets", "grid"),
    *("own_ecosystem", "harvest", "fitting", "startup"),
)


def machine() -> str:
    features = llvm.get_host_cpu_features()
    known = {"avx512f": "AVX-512", "avx2": "AVX2", "sse2": "SSE2", "neon": "NEON"}
    vectors = next((name for flag, name in known.items() if features.get(flag)), "no vectors")
    compiler = subprocess.check_output([os.environ.get("CC", "cc"), "--version"], text=True)
    return (
        f"{llvm.get_host_cpu_name()}, {vectors}, {os.cpu_count()} cores; Python "
        f"{platform.python_version()}, numba {numba.__version__}, {compiler.splitlines()[0]}"
    )


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no part {unknown.pop()!r}; choose from {', '.join(PARTS)}.")
    print(machine())
    for part in sys.argv[1:] or PARTS:
        print(f"\n{part}")
        importlib.import_module(f"benchmarks.{part}").main()
