"""The Baltic Sea in the long-run setting of Del Santo O'Neill, Rossberg and Thorpe."""

import functools

import skebub

STOCKS = ["AdCod", "AdHerring", "AdSprat", "AdFlounder"]
CATCHES = [0.57646, 0.38236, 0.41414, 0.28733]
"""At the present rates, by Rpath."""
NASH_RATES = [0.20177, 0.27515, 0.60115, 0.30805]
NASH_CATCHES = [0.62823, 2.5107, 0.60799, 0.24055]

_RATES = {
    "AdCod": 0.4342084,
    "JuvCod": 0.00374565,
    "AdHerring": 0.06663042,
    "JuvHerring": 0.01426122,
    "AdSprat": 0.1139571,
    "JuvSprat": 0.03225251,
    "AdFlounder": 0.3030173,
    "JuvFlounder": 0.01139497,
}
_SETTING = {
    "effort": 0,
    "AdCod.recruitment": 0.9011803,
    **dict.fromkeys(["AdHerring.recruitment", "AdSprat.recruitment"], 1.180972),
    **dict.fromkeys(["OtherMacrozoobenthos.search", "Mysids.search"], 0.8400382),
    **dict.fromkeys(["AcartiaSp.search", "TemoraSp.search"], 0.8255835),
    "Phytoplankton.exposure": 0.9645875,
}


@functools.cache
def model(food_webs):
    files = (food_webs / "baltic-sea").glob("*.csv")
    kept = [each for each in files if not each.name.startswith("expected")]
    return skebub.import_ecopath(kept, dynamics="ecosim").model


def values(times=1):
    """With a multiple of the present rates."""
    return _SETTING | {f"{name}.fishing": times * rate for name, rate in _RATES.items()}


def scenario(times=1):
    return {"change": [{"parameter": name, "value": v} for name, v in values(times).items()]}
