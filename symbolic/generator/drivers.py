"""Print the kernels that Python calls, each of which takes some stages in order."""

from skebub.symbolic.flavours import Flavour
from skebub.symbolic.generator.schedule import SEASONS, Schedule
from skebub.symbolic.generator.statements import indent
from skebub.symbolic.generator.stores import Store, arguments, passed, stores
from skebub.symbolic.language import CLOSING, OPENING, SETUP, Axis


def drivers(plan: Schedule, flavour: Flavour) -> list[str]:
    found = _preparing(plan, flavour) if SETUP in plan.stages else []
    if flavour.tangents:
        purpose = '"""The annual map: advance the state in place, by a year or its first months."""'
        return [*found, _kernel("year", "months: int, ", flavour, [purpose, *_year(plan, flavour)])]
    return [*found, _run(plan, flavour), *([_take(plan, flavour)] if flavour.row_lanes else [])]


def stage_function(name: str, flavour: Flavour, body: list[str]) -> str:
    return _function("stage", name, "month: int, ", flavour, body)


def _kernel(name: str, first: str, flavour: Flavour, body: list[str]) -> str:
    return _function("kernel", name, first, flavour, body)


def _function(decorator: str, name: str, first: str, flavour: Flavour, body: list[str]) -> str:
    opening = f"def {name}({first}{arguments(flavour)}) -> None:"
    return "\n".join([f"@{decorator}", opening, *indent(body)])


def _preparing(plan: Schedule, flavour: Flavour) -> list[str]:
    body = [
        '"""Compute all that follows from the parameters alone."""',
        f"{SETUP}(1, {passed(flavour)})",
        "for month in range(1, MONTHS + 1):",
        f"    {SEASONS}(month, {passed(flavour)})",
    ]
    if not (flavour.tangents and plan.link_constants):
        return [_kernel("prepare", "", flavour, body)]
    body.append(f"note_moving(1, {passed(flavour)})")
    return [_note_moving(plan, flavour), _kernel("prepare", "", flavour, body)]


def _note_moving(plan: Schedule, flavour: Flavour) -> str:
    moves = " or ".join(f"any_lane(d_link.{name} != 0)" for name in sorted(plan.link_constants))
    body = [
        "# Most links' constants have no derivative in any lane, and the year skips their terms.",
        *(store.unpacking(plan.system.axes, flavour) for store in stores(flavour)),
        f"for j in range(len({Axis.LINK}s)):",
        *indent(["link = links[j]", "d_link = d_links[j]", f"link.moving = 1 if {moves} else 0"]),
    ]
    return stage_function("note_moving", flavour, body)


def _year(plan: Schedule, flavour: Flavour) -> list[str]:
    return [
        f"{OPENING}(1, {passed(flavour)})",
        "for month in range(1, months + 1):",
        *indent(f"{stage}(month, {passed(flavour)})" for stage in plan.system.month_stages),
        f"{CLOSING}(1, {passed(flavour)})",
    ]


def _run(plan: Schedule, flavour: Flavour) -> str:
    copy = ["results[first + t*step] = memory[slot]"]
    if flavour.lanes:
        copy = ["for k in range(LANES):", "    results[first + t*step, k] = memory[slot, k]"]
    body = [
        '"""The annual map, again and again. Each route is a slot that is kept from every year,',
        "its first place in `results`, and the step to its next.",
        '"""',
        f"memory = {(Store.LANES if flavour.lanes else Store.VALUES).name.lower()}[0]",
        "for t in range(years):",
        *indent(_year(plan, flavour)),
        "    for i in range(len(routes)):",
        "        slot, first, step = routes[i, 0], routes[i, 1], routes[i, 2]",
        *indent(indent(copy)),
    ]
    return _kernel("run", "years: int, months: int, routes: Any, results: Any, ", flavour, body)


def _take(plan: Schedule, flavour: Flavour) -> str:
    body = [
        '"""One stage alone: the year\'s opening, then each of the STAGES, then its closing."""'
    ]
    for number, stage in enumerate([OPENING, *plan.system.month_stages, CLOSING]):
        body += [f"if number == {number}:", f"    {stage}(month, {passed(flavour)})"]
    return _kernel("take", "number: int, month: int, ", flavour, body)
