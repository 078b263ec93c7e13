"""Print the committed kernels again: `python -m skebub.symbolic [SYSTEM...]`."""

import sys
from pathlib import Path

from skebub.symbolic.generator import generate
from skebub.symbolic.models import load_system, system_names

GENERATED = Path(__file__).resolve().parent.parent / "timestepper" / "generated"


def main(names: list[str]) -> None:
    for system in map(load_system, names or system_names()):
        for flavour in system.flavours:
            path = GENERATED / f"{system.name}_{flavour}.py"
            source = generate(system, flavour)
            # An untouched file keeps its compiled code.
            if not path.exists() or path.read_text(encoding="utf-8") != source:
                path.write_text(source, encoding="utf-8", newline="\n")
                print(f"wrote {path.name}")


if __name__ == "__main__":
    main(sys.argv[1:])
