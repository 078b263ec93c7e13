"""Which values of its parameters make a model meet its surveys?"""

from collections.abc import Mapping, Sequence

from skebub.api.common.inputs import ModelLike, ScenarioLike, as_model, as_scenario
from skebub.api.equilibrium.equilibrium import with_reference
from skebub.api.fit.fit_result import Fit
from skebub.api.fit.fitting import USUAL, Fitting, Method, Watch
from skebub.api.fit.hindcast import origins_of, run_hindcast
from skebub.api.fit.observations import TableLike, gather
from skebub.base.errors import listing, require_between, require_known
from skebub.base.names import name_list
from skebub.solvers.fitting.series import DRIFT
from skebub.timestepper.uncertainty.freeing import Priors
from skebub.timestepper.uncertainty.posterior import unfitted

_MOST_DRIFT = 0.99


def fit(
    model: ModelLike,
    survey: TableLike | Sequence[TableLike],
    *,
    catch: TableLike | None = None,
    scenario: ScenarioLike = None,
    free: Priors | Sequence[str] | None = None,
    yearly: Priors | Sequence[str] | None = None,
    absolute: Sequence[str] | None = None,
    hindcast: bool | Sequence[int] = False,
    first_year: int | None = None,
    last_year: int | None = None,
    start: str | None = None,
    drift: float = DRIFT,
    choose: str | None = None,
) -> Fit:
    """Fit a model to surveys. The result's `model` is the fitted one.

    A fit that does not converge raises `SolutionError`.

    Args:
        survey: A table of year, group and value, as a file or a DataFrame; EwE's time-series
            file or database; or a list of these.
        catch: Catches by year, which drive the run.
        scenario: Anything else that happened in those years, as for `simulate`.
        free: The parameters to fit, by name or pattern; or a dict that gives each a spread or a
            prior such as `uniform:0.1,0.3`. `usual`, the default, stands for Ecosim's
            vulnerabilities and the first biomasses of surveyed groups.
        yearly: The same, for parameters that get a value of their own in each year.
        absolute: Series or groups whose values are in the model's unit.
        hindcast: Refit on the early years and forecast the later ones. A list gives the last
            fitted year of each refit.
        first_year, last_year: By default those that the surveys and catches both span.
        start: As for `simulate`.
        drift: The share of the errors' variance that is slow drift. At 0 they are independent.
        choose: The dataset to take, of a database with several.
    """
    given, plan = as_model(model), as_scenario(scenario)
    require_between("drift", drift, 0, _MOST_DRIFT)
    start = start or plan.start or given.default_start
    require_known(start, ("input", "equilibrium"), "start")
    method = Method(_priors(free) or {USUAL: None}, _priors(yearly), float(drift), start)
    model = with_reference(unfitted(given), plan.reference).anchored()
    ends = first_year, last_year
    evidence = gather(model, survey, catch, plan, name_list(absolute), choose, ends)
    if given.fitted is not None:
        evidence.notes.append(
            "The model had been fitted already, so this fit starts again from the values before "
            "that one, but for any that were edited since."
        )
        if given.fitted.history and evidence.scenario.is_quiet:
            evidence.notes.append(
                f"That fit's history ({listing(given.fitted.history, most=3)}) does not drive this "
                "one, and nothing else does. Give its catches or scenario again."
            )
    origins, watch = origins_of(evidence.years, hindcast), Watch()
    fitting = Fitting(model, evidence, method)
    optimum = fitting.solve(watch)
    return Fit(fitting, optimum, *run_hindcast(model, evidence, method, origins, watch))


def _priors(given: Priors | Sequence[str] | None) -> Priors:
    return given if isinstance(given, Mapping) else dict.fromkeys(name_list(given))
