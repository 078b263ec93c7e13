"""What a section shows of one result."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from skebub.api.common.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Piece:
    headline: list[str] = field(default_factory=list)
    """Sentences for the top of the page."""
    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    figures: Mapping[str, Figure] = field(default_factory=dict)
    succeeded: bool = True
    heading: str = ""
    """Where a section has several pieces."""

    @classmethod
    def of(cls, result: Result, **instead: Any) -> Piece:
        """All that a result shows, but for the parts that are given."""
        parts: dict[str, Callable[[], Any]] = {
            "headline": result.headline,
            "findings": result.findings,
            "warnings": result.warnings,
            "tables": result.tables,
            "figures": result.figures if result.succeeded else dict,
        }
        own = {name: part() for name, part in parts.items() if name not in instead}
        return cls(**own, **instead, succeeded=result.succeeded)


def telling(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Without the columns that are all zero or blank, and the tables that have no others."""
    kept = {caption: table.loc[:, _is_telling(table)] for caption, table in tables.items()}
    return {caption: table for caption, table in kept.items() if table.size}


def _is_telling(table: pd.DataFrame) -> Iterable[bool]:
    return [
        column.dtype == bool or not (column.isna() | column.isin([0, "", "-"])).all()
        for _, column in table.items()
    ]
