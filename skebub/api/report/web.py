"""Is the web sound, how is it built, and what holds it together?"""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from skebub.api.common.result import readable
from skebub.api.common.web_tables import balance_frame, web_tables
from skebub.api.ecopath.imbalance import doubts, excess_tables, excesses, impossibilities, mending
from skebub.api.network.network_result import Network, Topic
from skebub.api.report.pieces import Piece
from skebub.api.report.subject import Subject
from skebub.api.runs.maps import maps
from skebub.base.errors import NotApplicable, listing

_NEARLY_ALL = 0.99
_AT_REST = 5e-4
_NAMED = 3


def balance(subject: Subject) -> Iterator[Piece]:
    from skebub.plots.web.mass_balance import plot_mass_balance

    found, web = subject.balance, subject.web
    if found is None or web is None:
        raise NotApplicable("the model keeps no Ecopath web")
    frame, over, impossible = balance_frame(found), excesses(found), impossibilities(found)
    living = frame["ee"][found.living].sort_values(ascending=False, kind="stable")
    if over:
        named = listing((f"{each['group']} ({readable(each['ee'])})" for each in over), most=5)
        headline = [
            f"The web is out of balance: more is taken than is produced, and EE is above 1, for "
            f"{named}.",
            mending(over[0]),
            *["Nothing that needs its dynamics is shown until it is mended."] * subject.is_unsound,
        ]
        findings = [headline[0], *map(mending, over[:_NAMED])]
    else:
        state = "has no EE above 1, but impossible values" if impossible else "is in balance"
        headline = [f"The web {state}.", *impossible]
        solved = {name for name, group in web.groups.items() if group.ee is not None}
        findings = [headline[0], *_closest(living.drop(solved, errors="ignore"))]
    notes = subject.source.files.notes if subject.source.files else []
    title = f"Ecopath mass balance: {subject.model.label}"
    yield Piece(
        headline,
        [*findings, *(() if subject.is_unsound else subject.source.notes)],
        [*impossible, *doubts(found), *notes],
        (excess_tables(over) if over else {}) | web_tables(web, found),
        {title: plot_mass_balance(title, frame, subject.model.unit)},
        succeeded=not over,
    )


def _closest(ee: pd.Series) -> list[str]:
    """Of the groups whose EE was not given."""
    if len(tight := ee[ee >= _NEARLY_ALL]):
        return [
            f"EE comes out at {_NEARLY_ALL:g} or more for {listing(tight.index)}, so a small "
            "change in the inputs would put the web out of balance."
        ]
    return [
        f"The highest EE that the balance solves for is {value:.3g}, for {name}."
        for name, value in ee.head(1).items()
    ]


def checks(subject: Subject) -> Iterator[Piece]:
    if subject.web is None:
        raise NotApplicable("they are checks of an Ecopath web's inputs")
    yield _about(subject.network, "checks", slice(1))


def equilibrium(subject: Subject) -> Iterator[Piece]:
    found = subject.search
    if not found.converged:
        yield Piece.of(found)
        return
    recovery = []
    if found.stable and (radius := found.spectral_radius):
        years = math.log(0.5) / math.log(radius)
        recovery = [f"Its slowest disturbance takes {readable(round(years, 1))} years to halve."]
    reference = pd.Series(found.annual_map.reference, found.annual_map.groups)
    is_input = (abs(pd.Series(found.biomass) - reference) <= _AT_REST * reference).all()
    # At the input, the table and the picture would only repeat it.
    shown: dict[str, Any] = {"tables": {}, "figures": {}} if is_input else {}
    lines = {"headline": found.headline() + recovery, "findings": found.findings() + recovery}
    yield Piece.of(found, **lines, **shown)


def picture(subject: Subject) -> Iterator[Piece]:
    overview = subject.overview
    yield Piece.of(overview, headline=overview.findings()[:1], tables={})


def structure(subject: Subject) -> Iterator[Piece]:
    subject.require_balance()
    if not subject.network.succeeded:
        raise NotApplicable("the flows are out of balance")
    # Without an Ecopath web, the indices rest on too many assumptions to lead with.
    yield _about(subject.network, "structure", slice(None, None, 2) if subject.web else slice(0))


def impacts(subject: Subject) -> Iterator[Piece]:
    network = subject.network
    if not network.succeeded:
        yield Piece(warnings=["These are of the inputs as they stand, which are out of balance."])
    yield _about(network, "impacts", slice(2 * network.succeeded))
    for name in subject.chosen:
        table = network.around(name)
        lines = [line for line in _around(name, table["Mixed impact"]) if network.succeeded]
        yield Piece(lines, lines, tables={f"The strongest effects of and on {name}": table})


def _around(name: str, impacts: pd.Series) -> Iterator[str]:
    moved = [f"{on} ({size:+.2f})" for (of, on), size in impacts.items() if of == name]
    movers = [f"{of} ({size:+.2f})" for (of, on), size in impacts.items() if on == name]
    if moved:
        yield f"By mixed trophic impact, {name} acts most on {listing(moved[:_NAMED])}."
    if movers:
        yield f"Those that act most on {name} are {listing(movers[:_NAMED])}."


def _about(network: Network, topic: Topic, leading: slice) -> Piece:
    excerpt = network.about(topic)
    if not excerpt.findings:
        raise NotApplicable("the model has no flows from one group to another")
    return Piece(excerpt.findings[leading], *excerpt)


def sea(subject: Subject) -> Iterator[Piece]:
    subject.model.require("maps")
    yield Piece.of(maps(subject.equilibrium, group=next(iter(subject.groups), None)))
