"""The `skebub` command: its subcommands, and what its exit statuses mean."""

import atexit
import gc
import importlib
import json
import logging
import pkgutil
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import skebub
from skebub.base.errors import InputError, SkebubError
from skebub.cli import commands
from skebub.cli.output import Notes, note
from skebub.files.disk.protection import protecting_inputs

NO_SOLUTION, BAD_INPUT = 1, 2

QUESTIONS = {
    "Is my model sound, and how is it built?": ("import", "check", "network", "equations"),
    "What holds it steady?": ("equilibrium", "convergence", "balance", "sensitivity", "diets"),
    "What happens if...?": ("run", "compare"),
    "How much can be caught?": ("yield", "harvest"),
    "How sure is it, and does it fit?": ("ensemble", "global-sensitivity", "fit"),
    "Where does it happen?": ("spread", "maps"),
    "What can I start from?": ("examples", "init", "reproduce"),
    "How do I hand it on?": ("report", "export"),
}


class _ByQuestion(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for question, names in QUESTIONS.items():
            formatter.write(f"\n{question}\n")
            with formatter.indentation():
                formatter.write_dl(
                    [(n.ljust(width), self.commands[n].get_short_help_str(100)) for n in names]
                )


app = typer.Typer(
    cls=_ByQuestion,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _module in pkgutil.iter_modules(commands.__path__):
    app.command(_module.name.removesuffix("_").replace("_", "-"))(
        importlib.import_module(f"{commands.__name__}.{_module.name}").command
    )


def _print_version(asked: bool) -> None:
    if asked:
        print(f"skebub {skebub.__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Biomass models of marine ecosystems.

    Start with: skebub equilibrium georges-bank

    Exit status: 0 done, 1 no solution or a failed check, 2 bad input.
    """


_NOTES = Notes()


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    logger = logging.getLogger("skebub")
    logger.addHandler(_NOTES)
    Notes.warnings.clear()
    logger.setLevel(logging.INFO)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # for terminals that lack "²"
    try:
        with protecting_inputs():
            app(arguments, prog_name="skebub")
    except SkebubError as error:
        for line in str(error).splitlines():
            note(f"Error: {line}")
        if "--json" in arguments:
            print(json.dumps({"error": str(error)}))
        sys.exit(BAD_INPUT if isinstance(error, InputError) else NO_SOLUTION)
    except SystemExit as ending:
        # typer has described a usage error and exits. The error's class is not public.
        describe = getattr(ending.__context__, "format_message", None)
        if describe and "--json" in arguments:
            print(json.dumps({"error": describe()}))
        raise


def run_as_program() -> None:
    """Most of a short command is importing, and the garbage collector would add half as much
    again by sifting the libraries' objects, as they are made and once more at the exit."""
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)
    main()
