"""What the five reports print, against what their inputs give. The CSV files hold the print."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from skebub.comparisons.reports import bax, bulk_biomass, gallagher, livingston, skebub_1979, ursin
from skebub.comparisons.reports.cells import Check
from skebub.timestepper.schema.model import Model


class Study(NamedTuple):
    """The part of a report that one bundled model recomputes."""

    report: str
    model: str
    checks: Callable[[Model], Iterable[Check]]


STUDIES = (
    Study("laevastu-favorite-1978", "bbm-1978", bulk_biomass.checks),
    Study("workshop-1979", "skebub-1979", skebub_1979.checks),
    Study("workshop-1979", "ursin-1979", ursin.checks),
    Study("bax-1983", "georges-bank", bax.checks),
    Study("gallagher-1983", "georges-bank", gallagher.checks),
    Study("livingston-1983", "ursin-1979", livingston.checks),
)
