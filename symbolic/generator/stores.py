"""The sets of tables that stages work on, and how printed code names them."""

from collections.abc import Iterable
from enum import StrEnum

from skebub.symbolic.flavours import Flavour
from skebub.symbolic.language import Axis


class Store(StrEnum):
    """The value prefixes its names in the code."""

    VALUES = ""
    LANES = "lane_"
    TANGENTS = "d_"

    def unpacking(self, axes: Iterable[Axis], flavour: Flavour) -> str:
        if flavour.row_lanes:
            fields = "ROW_FIELDS"
        else:
            fields = "FIELDS" if self is Store.VALUES else "LANE_FIELDS, LANES"
        names = ", ".join(f"{self}{axis}s" for axis in axes)
        return f"{names} = tables({self.name.lower()}, {fields})"


def stores(flavour: Flavour) -> list[Store]:
    wanted = {
        Store.VALUES: True,
        Store.LANES: flavour.value_lanes,
        Store.TANGENTS: flavour.tangents,
    }
    return [store for store in Store if wanted[store]]


def passed(flavour: Flavour) -> str:
    return ", ".join(store.name.lower() for store in stores(flavour))


def arguments(flavour: Flavour) -> str:
    return ", ".join(f"{store.name.lower()}: Store" for store in stores(flavour))
