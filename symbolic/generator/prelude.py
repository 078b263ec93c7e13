"""What a kernel module needs besides its formulas.

numba's cache does not notice a change in another file. So small helpers are copied into each
module, and each carries a digest of the source of the packs that it imports.
"""

import hashlib
from pathlib import Path

LIBRARY_FUNCTIONS = ("cos", "exp", "log", "pi", "sin", "sqrt", "tanh")
PACK_FUNCTIONS = ("any_lane", "in_turn", "maximum", "minimum", "packed", "where")

_HEAVISIDE = '''
@kernel
def heaviside(x: Any) -> Any:
    """The slope of max(x, 0): on the kink, the mean of its two sides."""
    return {}
'''


def helpers(*, value_lanes: bool) -> dict[str, str]:
    """Source by name."""
    on_packs = "where(x > 0, 1.0, where(x < 0, 0.0, 0.5))"
    plain = "1.0 if x > 0 else 0.0 if x < 0 else 0.5"
    return {"heaviside": _HEAVISIDE.format(on_packs if value_lanes else plain)}


def packs_digest() -> str:
    files = (Path(__file__).parent.with_name(name) for name in ("packs.py", "pack_math.py"))
    source = "".join(each.read_text(encoding="utf-8") for each in files)
    return hashlib.sha256(source.encode()).hexdigest()[:12]
