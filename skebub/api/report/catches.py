"""How much can be caught?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from skebub.api.common.rates import times_a_year
from skebub.api.equilibrium.equilibrium_result import Equilibrium
from skebub.api.harvest.harvest import harvest
from skebub.api.harvest.yield_curve import YieldCurve, yield_curve
from skebub.api.report.pieces import Piece
from skebub.api.report.subject import Subject
from skebub.base.errors import NotApplicable, SolutionError, listing, sentence
from skebub.solvers.equilibrium.solution import year_from
from skebub.solvers.sensitivity.exact import MOST_FACTORISED
from skebub.timestepper.schema.model import Model
from skebub.timestepper.schema.web_parts import USUAL

_STOCKS, _FLEETS = 3, 1
_UNFITTED = (
    "Every vulnerability is the usual first guess of 2, and yields depend strongly on them. "
    "`skebub fit` estimates them from surveys."
)
_FIXED = ("catch", "extra_catch", "forced_biomass")


def fished(subject: Subject) -> tuple[list[str], list[str]]:
    """The groups that are fished at a rate, and the fleets: the chosen, or those that land most."""
    stocks, fleets = _landings(subject.equilibrium)
    if subject.chosen:
        return [n for n in subject.chosen if n in stocks], [
            n for n in subject.chosen if n in fleets
        ]
    leading: dict[object, str] = {}  # one stage stands for its species
    for name in stocks.sort_values(ascending=False, kind="stable").index:
        species = subject.model.groups[name].get("species")
        leading.setdefault(name if species is None else (species,), name)
    return list(leading.values())[:_STOCKS], list(fleets.nlargest(_FLEETS).index)


def _landings(found: Equilibrium) -> tuple[pd.Series, pd.Series]:
    annual_map, groups = found.annual_map, found.model.groups
    year = year_from(annual_map, found.state)
    stocks = pd.Series(year.get("landings", year.get("catch", 0.0)), annual_map.groups)
    fleets = pd.Series(year.get("fleet_landings", 0.0), annual_map.fleets)
    left_out = {*found.lost, *found.model.pools}
    rated = [
        name
        for name in annual_map.names(annual_map.dynamic)
        if name in groups and name not in left_out
        if not any(np.any(groups[name].get(field)) for field in _FIXED)
    ]
    return stocks[rated][stocks[rated] > 0], fleets[fleets > 0]


def yields(subject: Subject) -> Iterator[Piece]:
    stocks, fleets = fished(subject)
    if not (names := [*stocks, *fleets]):
        raise NotApplicable(
            f"no {'chosen' if subject.chosen else 'dynamic'} group is fished at a rate"
        )
    curves, pieces = [], []
    for name in names:
        try:
            curves.append(curve := yield_curve(subject.equilibrium, name))
        except SolutionError as error:
            lines = [f"There is no yield curve of {name}. {sentence(error)}"]
            pieces.append(Piece(lines, lines, succeeded=False))
        else:
            lines = curve.headline() + _price(curve)
            pieces.append(Piece.of(curve, headline=lines, tables={}, heading=name))
    caption = (
        f"Equilibria at today's rate and at the peak, with catches in {subject.model.unit} a year"
    )
    doubts = [_UNFITTED] * _has_usual_vulnerabilities(subject.model)
    yield Piece(warnings=doubts, tables={caption: _summary(curves)})
    yield from pieces
    yield Piece(headline=doubts)


def _has_usual_vulnerabilities(model: Model) -> bool:
    links = (group.get("vulnerability") or {} for group in model.groups.values())
    usual = all(value == USUAL["vulnerability"] for each in links for value in each.values())
    return model.can("web") and usual


def _price(curve: YieldCurve) -> list[str]:
    if not (peak := curve.peak):
        return []
    content = curve.to_dict()
    low, high = sorted([content["today"]["fishing"], peak["fishing"]])
    gone = listing(name for name, rate in curve.lost.items() if low < rate <= high)
    which = "The higher" if content["lesser_peak"] else "That"
    return [f"{which} peak comes with the loss of {gone}."] * bool(gone)


def _summary(curves: list[YieldCurve]) -> pd.DataFrame:
    rows = {}
    for curve in curves:
        content = curve.to_dict()
        today, nearer = content["today"], content["lesser_peak"]
        peaks = {f"{curve.group}, the nearer peak": nearer} if nearer else {}
        if curve.peak or not nearer:
            peaks[curve.group] = curve.peak or dict.fromkeys(today, np.nan)
        times = times_a_year(content["fishing_unit"])
        for name, peak in peaks.items():
            rates = {"today": today["fishing"], "at the peak": peak["fishing"]}
            rows[name] = {
                **{f"Rate {when}": rate for when, rate in rates.items()},
                "Unit": content["fishing_unit"],
                **{f"Per year {when}": times * rate for when, rate in rates.items() if times > 1},
                "Catch today": today["catch"],
                "Catch at the peak": peak["catch"],
                "Biomass there, % of today's": round(100 * peak["biomass"] / today["biomass"], 1),
            }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("group or fleet")


def together(subject: Subject) -> Iterator[Piece]:
    stocks, fleets = fished(subject)
    if len(names := stocks if len(stocks) > 1 else fleets) < 2:
        raise NotApplicable("it needs two stocks that are fished at a rate, or two chosen fleets")
    if subject.equilibrium.annual_map.unknowns > MOST_FACTORISED:
        raise NotApplicable("this model is too large for a search over several rates")
    if not subject.equilibrium.stable:
        raise NotApplicable("the equilibrium is unstable, so no rates would hold the stocks at it")
    advice = harvest(subject.equilibrium, names)
    goal = f"With {listing(names)} each fished for its own greatest catch, given the others' rates:"
    outcome, *rest = advice.headline()
    opening = f"{goal} {outcome[0].lower()}{outcome[1:]}"
    yield Piece.of(advice, headline=[opening, *rest], findings=[opening, *advice.findings()[1:]])
