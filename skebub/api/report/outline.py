"""The report's order: the reader's questions, and the sections that answer each."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable

from skebub.api.common.result import html_table
from skebub.api.report import catches, methods, outlook, web
from skebub.api.report.pieces import Piece, telling
from skebub.api.report.subject import Subject
from skebub.base.errors import InputError, NotApplicable, SolutionError, sentence
from skebub.files.results.pages import Chapter, Exhibit, Picture, Section

_Analysis = Callable[[Subject], Iterable[Piece]]
_Sections = dict[str, tuple[str, _Analysis]]
"""By key: the heading, and what fills it."""

_QUESTIONS: dict[str, _Sections] = {
    "Is the web sound?": {
        "balance": ("The mass balance", web.balance),
        "checks": ("The PREBAL checks", web.checks),
        "equilibrium": ("The equilibrium and its stability", web.equilibrium),
    },
    "How is it built?": {
        "web": ("The food web", web.picture),
        "network": ("Flows and network indices", web.structure),
        "maps": ("Maps", web.sea),
    },
    "What holds it together?": {"impacts": ("Keystones and impacts", web.impacts)},
    "How much can be caught?": {
        "yield": ("Yield curves", catches.yields),
        "harvest": ("Several stocks at once", catches.together),
    },
    "What does the scenario do?": {"scenario": ("The scenario", outlook.scenario)},
    "How sure is it?": {
        "uncertainty": ("The scenario's uncertainty", outlook.uncertainty),
        "sensitivity": ("The parameters that matter most", outlook.inputs),
    },
    "How well does it fit?": {"fit": ("The fit to the surveys", outlook.fit)},
}
_METHODS: dict[str, _Sections] = {
    "How do the original methods fare?": {
        "convergence": ("Does the relaxation converge?", methods.relaxation),
        "diets": ("Logistic against linear-program diets", methods.feeding),
    }
}

_log = logging.getLogger("skebub")


def chapters(subject: Subject) -> list[Chapter]:
    """The methods are what the reports' own models were made for, so there they lead."""
    order = _QUESTIONS | _METHODS if subject.is_imported else _METHODS | _QUESTIONS
    said = set(subject.model.caveats)
    return [
        Chapter(question, [_section(key, *each, subject, said) for key, each in sections.items()])
        for question, sections in order.items()
    ]


def _section(
    key: str, heading: str, analysis: _Analysis, subject: Subject, said: set[str]
) -> Section:
    _log.info("%s ...", heading)
    section = Section(key, heading)
    try:
        for piece in analysis(subject):
            section.exhibits.append(_exhibit(piece, said))
            section.headlines += [" ".join(piece.headline)] * bool(piece.headline)
            section.status = section.status if piece.succeeded else "failed"
    except (InputError, SolutionError) as error:
        status = "does not apply" if isinstance(error, NotApplicable) else "failed"
        return Section(key, heading, status, sentence(error))
    return section


def _exhibit(piece: Piece, said: set[str]) -> Exhibit:
    """Each warning is given once on the page."""
    warnings = [each for each in dict.fromkeys(piece.warnings) if each not in said]
    said.update(warnings)
    return Exhibit(
        piece.heading,
        piece.findings,
        warnings,
        {caption: html_table(table) for caption, table in telling(piece.tables).items()},
        [Picture(*each) for each in piece.figures.items()],
    )
