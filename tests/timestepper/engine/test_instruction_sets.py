"""The kernels as numba compiles them for lesser processors than this one."""

import os
import platform
import subprocess
import sys
from pathlib import Path

import llvmlite.binding as llvm
import pytest

ROOT = Path(__file__).parents[3]
CHECKS = [
    "tests/symbolic/machine/test_functions.py",
    "tests/timestepper/engine/test_lanes.py",
    "tests/timestepper/engine/test_flavours.py",
]
# Counts the arithmetic instructions in a fresh compiling of the members' kernel, by their kind.
LOOK = """
import re, numba, numpy as np, skebub
from skebub.timestepper.engine.lanes import Lanes
lanes = Lanes(skebub.load("georges-bank").annual_map())
run = numba.njit(lanes.kernels.run.py_func)
run(0, 12, np.empty((0, 3), np.intp), np.empty((0, lanes.width)), *lanes.stores)
found = re.findall(r"(?:add|mul|div)\\d*([ps])d\\s.*%([xyz])mm", run.inspect_asm(run.signatures[0]))
print(*sorted({register for kind, register in found if kind == "p"}))
"""
IS_X86 = platform.machine().lower() in ("x86_64", "amd64")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "features", "registers"),
    [("x86-64", "+avx,+avx2,+fma", "y"), ("generic", "", "x")],
    ids=["AVX2 alone", "no vector extension"],
)
def test_lane_kernels_give_the_same_results(name, features, registers, tmp_path):
    if features and not (IS_X86 and llvm.get_host_cpu_features().get("avx2")):
        pytest.skip("this processor cannot run AVX2")
    settings = os.environ | {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": features}
    settings["NUMBA_CACHE_DIR"] = str(tmp_path)

    def python(*arguments):
        line = [sys.executable, *arguments]
        done = subprocess.run(line, env=settings, cwd=ROOT, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    python("-m", "pytest", "-q", "-p", "no:cacheprovider", *CHECKS)
    if IS_X86:
        assert python("-c", LOOK).split()[-1] == registers
