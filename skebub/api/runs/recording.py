"""What a long run writes as it goes."""

from collections.abc import Sequence
from os import PathLike
from typing import NamedTuple

OptionalPath = str | PathLike[str] | None


class Recording(NamedTuple):
    """What a run on a grid writes as it goes; see `simulate`."""

    maps: OptionalPath
    outputs: Sequence[str] | None
    checkpoint: OptionalPath
    continuing: bool = False
