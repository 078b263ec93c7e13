"""How do the original reports' methods fare on this model?"""

from collections.abc import Iterator

from skebub.api.equilibrium.convergence import convergence
from skebub.api.report.pieces import Piece
from skebub.api.report.subject import Subject
from skebub.api.runs.diets import diets


def relaxation(subject: Subject) -> Iterator[Piece]:
    if subject.is_imported:
        subject.model.relaxation()
    subject.require_balance()
    found = convergence(subject.model)
    if found.starts_on_the_answer:  # so every method ends where it began
        yield Piece.of(found, tables={c: t for c, t in found.tables().items() if c == "Methods"})
    else:  # that a model has no relaxation is no finding to open with
        yield Piece.of(found, headline=found.headline() * subject.model.can("relaxation"))


def feeding(subject: Subject) -> Iterator[Piece]:
    subject.model.require("diets")
    yield Piece.of(diets(subject.equilibrium))
