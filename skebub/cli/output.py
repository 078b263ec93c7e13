"""Show a result: on the terminal or as JSON, and in the files that were asked for."""

from __future__ import annotations

import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import typer

from skebub.base.errors import InputError, SolutionError
from skebub.files.disk.protection import writing
from skebub.files.disk.suffixes import FIGURES, RESULTS, require_suffix, sidecar

if TYPE_CHECKING:
    from rich.console import Console

    from skebub.api.common.result import Result


class Notes(logging.Handler):
    """Prints what the library logs, and keeps its warnings for `--json`."""

    warnings: ClassVar[list[str]] = []

    def emit(self, record: logging.LogRecord) -> None:
        note(text := record.getMessage())
        if text.startswith("Warning: "):
            self.warnings.append(text.removeprefix("Warning: "))


class Output:
    """Made before the work starts, so that a bad file name costs no waiting."""

    def __init__(
        self,
        as_json: bool,
        out: Path | None = None,
        plot: Path | None = None,
        *,
        suffixes: Sequence[str] = RESULTS,
    ) -> None:
        self._as_json, self._out, self._plot = as_json, out, plot
        for path, allowed in ((out, suffixes), (plot, FIGURES)):
            if path is not None:
                require_suffix(path, allowed)
                check_target(path)

    def show(self, result: Result, **picture: Any) -> None:
        """Exits with status 1 if the result is a failure. `picture` is passed to its `plot`."""
        from skebub.files.results.results import to_json

        try:
            self._write(result, picture)
        except SolutionError:
            note("Nothing was written, as there is no solution.")
        warnings = result.warnings()  # for an equilibrium, this takes a run
        if self._as_json:
            print(to_json(result.to_dict() | {"warnings": [*Notes.warnings, *warnings]}))
            if not result.succeeded:
                note(" ".join(result.findings()))
        else:
            _print_result(result)
        for warning in warnings:
            note(f"Warning: {warning}")
        if not result.succeeded:
            raise typer.Exit(1)

    def _write(self, result: Result, picture: dict[str, Any]) -> None:
        from skebub.files.disk.figures import write_figure

        if self._out is not None:
            result.save(self._out)
            note(f"Wrote {self._out}")
        if self._plot is not None:
            write_figure(self._plot, result.plot(**picture))
            note(f"Wrote {self._plot}")


def check_target(path: Path) -> None:
    """From here on, reading this file is refused, since the command is going to replace it."""
    if not os.path.isdir(path.parent):  # noqa: PTH112  (Path.is_dir raises on an overlong name)
        raise InputError(f"{path}: cannot be written: there is no folder {path.parent}")
    writing(path)
    if path.suffix.lower() == ".csv":
        writing(sidecar(path))


def console(*, stderr: bool = False) -> Console:
    """Users' text is printed as it is, never read as markup."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def note(text: str) -> None:
    """Progress, warnings and errors go to standard error."""
    printable = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
    typer.echo(printable, err=True)


def _print_result(result: Result) -> None:
    from skebub.cli.tables import print_table

    terminal = console()
    terminal.print(result.title, style="bold", soft_wrap=not terminal.is_terminal)
    for caption, table in result.tables().items():
        terminal.print(f"\n{caption}", soft_wrap=not terminal.is_terminal)
        print_table(terminal, table)
    if findings := result.findings():
        terminal.print("\n" + "\n".join(findings), soft_wrap=not terminal.is_terminal)
