"""One grid from the layers of one or more files. It has the cells of the depths."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from skebub.base import limits
from skebub.base.arrays import Mask, Vector
from skebub.base.calendar import MONTH_NAMES, MONTHS
from skebub.base.errors import InputError, listing, placing
from skebub.files.disk.netcdf import is_netcdf, open_netcdf
from skebub.files.grids.axes import Cells
from skebub.files.grids.cf import layers_in, standard_name
from skebub.files.grids.esri import read_esri
from skebub.files.grids.layers import Layer
from skebub.timestepper.grid.cells import TEMPERATURES, Grid, position

_REACH = 2.5
"""How many cells away a temperature may be borrowed from, where two files' coasts differ."""

_note = logging.getLogger("skebub").warning


def assemble(sources: Sequence[Path | xr.Dataset], cell_size: float | None = None) -> Grid:
    layers: list[Layer] = []
    credits = []
    names = [str(each) if isinstance(each, Path) else "the grid" for each in sources]
    with contextlib.ExitStack() as files, np.errstate(all="ignore"):
        for source, name in zip(sources, names, strict=True):
            if isinstance(source, Path):
                if not is_netcdf(source):
                    layers.append(read_esri(source))
                    continue
                source = files.enter_context(open_netcdf(source, decode_times=False))
            with placing(name):
                found = layers_in(source, name)
            if not found and len(sources) > 1:
                raise InputError(
                    f"{name}: none of its variables ({listing(map(str, source.data_vars))}) is "
                    "known as a depth, a temperature, a mask or subregions"
                )
            layers += found
            credits.append(" ".join(str(source.attrs.get("source", "")).split()))
        credit = " ".join(dict.fromkeys(filter(None, credits)))
        return _grid(layers, listing(dict.fromkeys(names), most=3), credit, cell_size)


def _grid(layers: Sequence[Layer], source: str, credit: str, cell_size: float | None) -> Grid:
    floor = _first(layers, "depths", "depth", "height", "unnamed")
    mask, regions = _first(layers, "coasts", "sea", "land"), _first(layers, "regions", "subregion")
    if floor is None:
        raise InputError(
            f"{source}: depth: is missing; name a variable so, give it the standard_name "
            f"{standard_name('depth')}, or add a file of depths"
        )
    surface, bottom = (
        _series(layers, role) or _series(layers, "temperature") or _series(layers, other)
        for role, other in (TEMPERATURES, TEMPERATURES[::-1])
    )
    cells = _common_cells(floor, [*filter(None, [mask, regions]), *surface, *bottom], cell_size)
    depth, sea = _depth_and_sea(floor, mask, cells)
    numbers, names = np.zeros_like(depth), {0.0: "sea"}
    if regions:
        resampling = regions.onto(cells, labels=True)
        numbers = resampling(regions.top(resampling))
        names = regions.labels(numbers[sea])
    positions = np.full(sea.shape, -1, np.intp)
    for at, number in enumerate(names):
        positions[sea & (numbers == number)] = at

    temperatures = np.full((2, MONTHS, *sea.shape), np.nan)
    if surface:
        for series in [surface] if bottom[0] is surface[0] else [surface, bottom]:
            _check_dates(series)
        temperatures[0] = temperatures[1] = _monthly(surface, cells, sea, floor, None)
        if bottom[0] is not surface[0] or len(bottom[0].levels) > 1:
            temperatures[1] = _monthly(bottom, cells, sea, floor, depth)
        _note_stand_ins(surface[0], bottom[0])
        if sea.any() and np.isnan(temperatures).all():
            raise InputError(f"{surface[0]}: has no value in any sea cell")
    north, east = cells
    floors, subregions = np.where(sea, depth, np.nan), list(names.values())
    top, lowest = temperatures
    with placing(source):
        return Grid(
            north.centres, east.centres, sea, floors, positions, subregions, top, lowest, credit
        ).with_edges(north.edges, east.edges)


def _first(layers: Iterable[Layer], what: str, *roles: str) -> Layer | None:
    """The first that is given, unless it is only for want of a name that it has the role."""
    found = [layer for layer in layers if layer.role in roles]
    found.sort(key=lambda layer: layer.role == "unnamed")
    if unused := [each.source for each in found if each.source != found[0].source]:
        _note("The %s are from %s, not from %s.", what, found[0].source, listing(unused))
    return found[0] if found else None


def _series(layers: Iterable[Layer], role: str) -> list[Layer]:
    """One variable may come in many files, such as one a month."""
    found = [layer for layer in layers if layer.role == role]
    return [each for each in found if each.variable.name == found[0].variable.name]


def _common_cells(floor: Layer, others: Iterable[Layer], cell_size: float | None) -> Cells:
    north, east = floor.cells
    if floor.picks is not None:
        _note("%s is curvilinear: each plain cell takes the values of its nearest.", floor.source)
    for other in others:
        rows, columns = north.within(other.cells[0]), east.within(other.cells[1])
        if rows is None or columns is None:
            raise InputError(
                f"{other}: covers {_extent(other.cells)}, but the depths {_extent((north, east))}"
            )
        if rows is not north or columns is not east:
            _note("The grid is cut to what %s covers: %s.", other.source, _extent((rows, columns)))
        north, east = rows, columns
    if cell_size is not None:
        north, east = north.coarsened(cell_size), east.coarsened(cell_size)
        _note("The cells are %.3g° of latitude by %.3g° of longitude.", north.step, east.step)
    if (count := len(north.centres) * len(east.centres)) > limits.GRID_CELLS:
        raise InputError(
            f"{floor}: has {count:,} cells, and the limit is {limits.GRID_CELLS:,}; "
            "ask for a larger cell size"
        )
    return north, east


def _extent(cells: Cells) -> str:
    return " to ".join(position(cells[0].edges[end], cells[1].edges[end]) for end in (0, -1))


def _on_same_cells(layer: Layer, cells: Cells) -> bool:
    return all(ours.same_as(theirs) for ours, theirs in zip(layer.cells, cells, strict=True))


def _depth_and_sea(floor: Layer, mask: Layer | None, cells: Cells) -> tuple[Vector, Mask]:
    """A cell is sea if at least half of it is, and its depth is the mean of that part."""
    resampling = floor.onto(cells)
    given = floor.depths(floor.top(resampling))
    if not (given > 0).any():
        if floor.role == "height" or "positive" in floor.variable.attrs or not (given < 0).any():
            raise InputError(f"{floor}: is nowhere under water, so the grid has no sea")
        _note("%s is nowhere above 0, so it is read as heights.", floor)
        given = -given
    depth = resampling(np.where(given > 0, given, np.nan))
    sea = resampling(np.asarray(given > 0, float)) >= 0.5
    if mask:
        masking = mask.onto(cells)
        masked = masking(mask.is_sea(mask.top(masking))) >= 0.5
        # A file whose own mask and depths disagree is at fault, and `Grid` says where.
        own = mask.source == floor.source and _on_same_cells(mask, cells)
        sea = masked if own else masked & sea
    return np.where(np.isnan(depth), resampling(given), depth), sea


def _monthly(
    series: Sequence[Layer], cells: Cells, sea: Mask, floor: Layer, depth: Vector | None
) -> Vector:
    """Means by calendar month: of the top level, or of the last with a value above `depth`."""
    first = series[0]
    total, count = np.zeros((2, MONTHS, *sea.shape))
    for layer in series:
        resampling = layer.onto(cells)
        sums, counts = np.zeros((2, MONTHS, *sea.shape))
        for rank, (level, metres) in enumerate(layer.levels[: 1 if depth is None else None]):
            level_sums, level_counts = np.zeros_like(sums), np.zeros_like(sums)
            for step, values in enumerate(layer.maps(resampling, level)):
                month = slice(None) if layer.months is None else layer.months[step]
                known = np.isfinite(found := layer.celsius(resampling(values)))
                level_sums[month] += np.where(known, found, 0)
                level_counts[month] += known
            taken = (level_counts > 0) & (True if depth is None or not rank else metres <= depth)
            sums[taken], counts[taken] = level_sums[taken], level_counts[taken]
        total, count = total + sums, count + counts

    if len(series) == first.steps == 1:
        total[:], count[:] = total.sum(axis=0), count.sum(axis=0)
    means: Vector = total / count
    if first.source != floor.source or not _on_same_cells(first, floor.cells):
        _borrow(means, sea, first, cells)
    return np.where(sea, means, np.nan)


def _check_dates(series: Sequence[Layer]) -> None:
    first = series[0]
    dated = [month for each in series if each.months is not None for month in each.months]
    if len(series) == first.steps == 1:
        _note("%s has one map, which stands for every month.", first)
    elif undated := [each.source for each in series if each.months is None]:
        raise InputError(f"{undated[0]}: has no date or month, among several files of temperature")
    elif absent := [MONTH_NAMES[m] for m in range(MONTHS) if m not in dated]:
        raise InputError(f"{first}: needs all 12 months, but has no date in {listing(absent)}")
    elif len(dated) > MONTHS:
        _note("%s has %d dates, which are averaged by calendar month.", first, len(dated))


def _borrow(means: Vector, sea: Mask, layer: Layer, cells: Cells) -> None:
    """Give sea cells that have no value the nearest one, if that is near."""
    if not (gaps := sea & np.isnan(means)).any():
        return
    from scipy.ndimage import distance_transform_edt

    steps = [
        new.step / max(old.step, new.step) for old, new in zip(layer.cells, cells, strict=True)
    ]
    for month, values in enumerate(means):
        distance, nearest = distance_transform_edt(np.isnan(values), steps, return_indices=True)
        near = gaps[month] & (distance <= _REACH)
        values[near] = values[tuple(nearest)][near]
    if filled := int((gaps & np.isfinite(means)).any(axis=0).sum()):
        _note("%s has no value in %d of the sea cells, which take the nearest one.", layer, filled)


def _note_stand_ins(surface: Layer, bottom: Layer) -> None:
    if surface.role == "bottom_temperature":
        _note("There is no surface temperature, so the bottom's (%s) stands in for it.", surface)
    elif bottom.role != "bottom_temperature":
        if len(bottom.levels) == 1:
            _note("There is no bottom temperature, so the surface's (%s) stands in for it.", bottom)
        else:
            deepest = bottom.levels[-1][1]
            _note(
                "The bottom temperature is the deepest value of %s above the sea floor%s.",
                *(bottom, f"; its levels end at {deepest:g} m" if deepest else ""),
            )
