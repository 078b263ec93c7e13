"""SKEBUB's year, typed out plainly and apart from the package's formulas."""

from collections import defaultdict
from math import cos, exp, log, radians, sqrt


def start(model):
    biomass = {name: group.biomass for name, group in model.groups.items()}
    zeros = dict.fromkeys(biomass, 0.0)
    return {"B": biomass, "r": dict(zeros), "s": dict(zeros), "mean": dict(biomass)}


def year(model, state, regulated, fishing_rule=None):
    """Advances `state` in place, and returns the year's totals by output and group or link."""
    groups = {
        name: defaultdict(float, each.model_dump(exclude_none=True))
        for name, each in model.groups.items()
    }
    totals = defaultdict(lambda: defaultdict(float))
    for month in range(1, 13):
        for output, values in _month(model, groups, state, month, regulated, fishing_rule).items():
            for key, value in values.items():
                totals[output][key] += value / (12 if output in ("biomass", "starvation") else 1)
    state["mean"] = dict(totals["biomass"])
    return totals


def _month(model, groups, state, month, regulated, fishing_rule):
    B, r, s = state["B"], state["r"], state["s"]
    g0, d, S, need, diets, apex_flows = {}, {}, {}, {}, {}, {}
    for name, g in groups.items():
        dynamic = g["kind"] == "dynamic"
        if not dynamic:
            B[name] = g["biomass"] + g["amplitude"] * cos(radians(30 * month - g["phase"]))
        g0[name] = g["growth"]
        if model.temperature and g["acclimation"]:
            g0[name] *= exp(1 / g["acclimation"] - 1 / model.temperature[month - 1])
        d[name] = 0.0
        if regulated and dynamic:
            d[name] = log(g["biomass"] / state["mean"][name]) / 12
            d[name] += g["compensation"] * g["growth"] * log(g["biomass"] / B[name])
        S[name] = B[name] * (1 + exp(r[name])) / 2 if dynamic else B[name]
        diet = {prey: share / sum(g["diet"].values()) for prey, share in g["diet"].items()}
        if g["kind"] == "apex":
            apex_flows |= {(name, p): B[name] * g["ration"] * 30 * q for p, q in diet.items()}
        elif diet:
            diets[name] = diet
            gain = max(exp(g0[name] * (1 - s[name]) + d[name]) - 1, 0)
            need[name] = S[name] * (30 * g["maintenance"] + g["growth_cost"] * gain)

    asked = {n: sum(x for (_, prey), x in apex_flows.items() if prey == n) for n in groups}
    take = {n: min(asked[n], S[n]) for n in groups}
    allowance = {
        n: max((g["availability"] * g0[n] if g["growth"] else g["edible"]) * S[n] - take[n], 0)
        for n, g in groups.items()
    }

    def demands():
        return {n: sum(need[i] * diet.get(n, 0) for i, diet in diets.items()) for n in groups}

    a, b = model.logistic_a, model.logistic_b
    for _ in range(model.passes):
        ratio = {n: allowance[n] / x if x else 1 for n, x in demands().items()}
        for name, diet in diets.items():
            moved = {
                p: q * (1 + a * exp(-b)) / (1 + a * exp(-b * ratio[p])) for p, q in diet.items()
            }
            diets[name] = {p: q / sum(moved.values()) for p, q in moved.items()}
    demand = demands()
    served = {n: min(1, allowance[n] / x) if x else 1 for n, x in demand.items()}

    out = defaultdict(dict)
    out["eaten"] = {(i, p): need[i] * q * served[p] for i in diets for p, q in diets[i].items()}
    out["eaten"] |= {link: x * take[link[1]] / asked[link[1]] for link, x in apex_flows.items()}
    for name, g in groups.items():
        s[name] = 1 - sum(q * served[p] for p, q in diets[name].items()) if name in diets else 0
        F = g["fishing"] * ((1 + sqrt(B[name] / g["biomass"])) / 2 if regulated else 1)
        if fishing_rule:
            F = fishing_rule(g, B[name])
        season = g["season"][month - 1] if g["season"] else 1
        F, target = season * F, season * g["catch"] / 12
        if target:
            F = min(target / S[name], model.catch_cap)
        consumed = demand[name] * served[name] + take[name]
        growth = g0[name] * (1 - s[name]) + d[name]
        if g["kind"] == "dynamic":
            r[name] = growth - g["mortality"] * (1 + s[name]) - F - consumed / S[name]
            B[name] *= exp(r[name])
        found = {
            "biomass": B[name],
            "growth": growth,
            "regulation": d[name],
            "food": sum(x for (eater, _), x in out["eaten"].items() if eater == name),
            "consumption": consumed,
            "catch": F * S[name],
            "shortfall": max(target - F * S[name], 0) if target else 0,
            "starvation": s[name],
            "natural_mortality": g["mortality"],
            "starvation_mortality": g["mortality"] * s[name],
            "fishing_mortality": F,
            "predation_mortality": consumed / S[name],
            "apex_mortality": take[name] / S[name],
        }
        for output, value in found.items():
            out[output][name] = value
    return out
