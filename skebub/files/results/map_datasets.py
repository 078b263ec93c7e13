"""A grid's outputs as CF datasets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from skebub.base.calendar import MONTHS
from skebub.base.errors import require_known
from skebub.files.models.grids import grid_dataset
from skebub.files.results.results import as_attributes, provenance
from skebub.timestepper.grid.cell_outputs import CELL_OUTPUTS, over_areas
from skebub.timestepper.grid.grid_state import Sea
from skebub.timestepper.models.skebub_1983_grid import Skebub1983Grid

Month = dict[str, Any]
"""By variable: `cell_NAME`, `subregion_NAME` and `total_NAME` for each output."""

THOUSAND_TONNES = "1000 t"
_THOUSAND_TONNES_ON_A_KM2 = {"t/km2": 1e-3, "g/m2": 1e-3, "kg/km2": 1e-6}
_TOTAL_NUMBERS = {"biomass": 15, "consumption": 16, "seasonal_change": 17, "catch": 18}
_DIMENSIONS = {"cell": ("latitude", "longitude"), "subregion": ("region",), "total": ()}


class MapRecorder:
    """Turns each month of a run into the chosen outputs: by default all, and always biomass."""

    def __init__(self, model: Skebub1983Grid, outputs: Iterable[str] | None) -> None:
        chosen = [outputs] if isinstance(outputs, str) else list(outputs or CELL_OUTPUTS)
        for name in chosen:
            require_known(name, CELL_OUTPUTS, "output")
        self.model, grid = model, model.grid
        self.outputs = {n: o for n, o in CELL_OUTPUTS.items() if n in (*chosen, "biomass")}
        self._unit = model.unit.replace("²", "2").replace("^", "")
        factor = _THOUSAND_TONNES_ON_A_KM2.get(self._unit.replace(" ", ""))
        self._total_unit = THOUSAND_TONNES if factor else f"({self._unit}) km2"
        inside = grid.subregion[grid.sea, None] == np.arange(len(grid.subregions))
        everywhere = np.ones((len(inside), 1), bool)
        self._areas = (factor or 1) * grid.mesh.area[:, None] * np.hstack([inside, everywhere])

    @property
    def bytes_a_year(self) -> int:
        widths = {"group": len(self.model.groups), "link": len(self.model.diet_links())}
        rows = sum(widths[each.axis] for each in self.outputs.values())
        return 4 * MONTHS * rows * self.model.grid.sea.size

    def month(self, sea: Sea) -> Month:
        found: Month = {}
        for name, output in self.outputs.items():
            values = output.read(sea)
            summed = over_areas(values, self._areas)
            found[f"cell_{name}"] = self.model.grid.on_map(values.cells).astype(np.float32)
            found[f"subregion_{name}"], found[f"total_{name}"] = summed[:, :-1], summed[:, -1]
        return found

    def dataset(self, months: Sequence[Month], along: str = "month") -> xr.Dataset:
        """Some months with their grid, and the model that made them."""
        model, grid = self.model, self.model.grid
        variables = {
            f"{scope}_{name}": (
                (along, output.axis, *dimensions),
                np.stack([month[f"{scope}_{name}"] for month in months]),
                self._attributes(scope, name),
            )
            for name, output in self.outputs.items()
            for scope, dimensions in _DIMENSIONS.items()
        }
        about_area = {"standard_name": "cell_area", "units": "km2"}
        variables["area"] = (_DIMENSIONS["cell"], grid.on_map(grid.mesh.area), about_area)
        names = np.array(list(model.groups))
        coordinates: dict[str, Any] = {"group": names, "region": np.array(grid.subregions)}
        if "diet" in self.outputs:
            predators, prey = names[np.array(model.diet_links(), np.intp).reshape(-1, 2).T]
            coordinates |= {"predator": ("link", predators), "prey": ("link", prey)}
        made = {"title": model.title, **provenance(model), "notes": list(model.caveats)}
        dataset = grid_dataset(grid).assign_coords(coordinates).assign(variables)
        for name in variables:
            dataset[name].encoding |= {"zlib": name.startswith("cell"), "complevel": 1}
        return dataset.assign_attrs(as_attributes(made))

    def _attributes(self, scope: str, name: str) -> dict[str, Any]:
        output = self.outputs[name]
        number = _TOTAL_NUMBERS.get(name) if scope == "total" else None
        return {
            "long_name": output.meaning,
            "units": output.unit.format(
                biomass=self._unit if scope == "cell" else self._total_unit
            ),
            "references": f"Gallagher (1983), Table 2, output {number or output.number}",
            **({"cell_measures": "area: area"} if scope == "cell" else {}),
        }
