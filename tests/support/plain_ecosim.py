"""Ecosim in plain numpy, from its published equations, sharing no formula with the package.

It starts from the balance and the stanza solve of `food_web`, which the kernels do not use.
"""

from types import SimpleNamespace

import numpy as np

from skebub.timestepper.food_web.stanzas import solve_ages


class PlainEcosim:
    """The last row is Outside."""

    def __init__(self, model, substeps=4):
        self.model, self.n = model, substeps
        self.names = list(model.groups)
        found = model.mass_balance()
        web, size = found.web, len(self.names) + 1
        row = {name: at for at, name in enumerate([*self.names, "Import"])}
        self.balanced = np.append(found.biomass, 1)
        made = np.array([g.autotrophy for g in web.groups.values()])
        self.q = np.zeros((size, size))
        self.q[:-1, :-1] = found.eaten
        self.q[-1, :-1] = (
            found.imported + made * np.where(made < 1, found.qb, found.pb) * found.biomass
        )

        def by_link(field, usual):
            table = np.full((size, size), usual)
            for name, group in model.groups.items():
                for prey, value in (group.get(field) or {}).items():
                    table[row[prey], row[name]] = value
            return table

        self.v, self.d = by_link("vulnerability", 2.0), by_link("handling", 1000.0)
        self.theta = by_link("switching", 1.0)
        self.m = np.append(found.other_mortality / found.biomass, 0)
        self.u = self.column("unassimilated", 0)
        qb, pb = np.append(found.qb, 0), np.append(found.pb, 0)
        self.r = np.where(qb > 0, 1 - pb / np.where(qb > 0, qb, 1) - self.u, 0)
        self.o = np.where(qb > 0, qb, pb)
        self.cap = np.maximum(pb, np.append(found.catch / found.biomass, 0))
        self.leaving = np.append(found.net_emigration / found.biomass, 0)
        self.landed, self.dumped = (
            np.vstack([table / found.biomass[:, None], np.zeros(len(web.fleets))])
            for table in (found.landings, found.discards)
        )
        self.fates, self.fleet_fates = (
            np.array(
                [[each.fates.get(name, 0) for name in row] for each in parts.values()]
            ).reshape(-1, size)
            for parts in (web.groups, web.fleets)
        )

        self.biomass, self.time = self.balanced.copy(), np.ones(size)
        self.appetite, self.balanced_appetite = np.zeros(size), np.zeros(size)
        self.species = [self._species(each, web, row, qb) for each in web.species.values()]
        self.staged = self.appetite > 0

    def _species(self, species, web, row, qb):
        ages = solve_ages(species, web.groups)
        rows = np.array([row[stage.group] for stage in species.stages])[ages.stage]
        numbers, weights = ages.numbers.copy(), ages.weights.copy()
        np.add.at(self.appetite, rows, numbers * weights**species.d)
        self.balanced_appetite = self.appetite.copy()
        rho = 1 - species.k / 4
        alpha = np.append(weights[1:] - rho * weights[:-1], 0)
        alpha *= (self.appetite / np.maximum(qb * self.balanced, 1e-300))[rows]
        alpha[-1] = alpha[species.stages[-1].first_age - 2]
        spawn = numbers @ np.maximum(weights - species.maturity_weight, 0)
        return SimpleNamespace(**locals(), recruits=numbers[0])

    def column(self, field, usual, month=1, parts=None):
        values = [part.get(field) for part in (parts or self.model.groups).values()]
        values = [v[month - 1] if isinstance(v, tuple) else v for v in values]
        values += [] if parts else [None]
        return (
            np.array([np.nan if v is None else v for v in values])
            if usual is None
            else np.array([usual if v is None else v for v in values], float)
        )

    def rates(self, b, month):
        def forcing(field, usual):
            return self.column(field, usual, month)

        x = self.time * b / self.balanced * forcing("exposure", 1)
        size = np.divide(
            self.appetite, self.balanced_appetite, b / self.balanced, where=self.staged
        )
        y = self.time * size * forcing("search", 1)
        weights = self.q * self.v / (self.v - 1)
        all_prey = x @ weights / np.maximum(weights.sum(axis=0), 1e-300)
        all_predators = weights @ y / np.maximum(weights.sum(axis=1), 1e-300)
        h, s, x = forcing("handling_pooling", 0), forcing("search_pooling", 0), x[:, None]
        flow = self.q * y * x**self.theta
        flow *= self.d / (self.d - 1 + ((1 - h) * x + h * all_prey) ** self.theta)
        flow *= self.v / (self.v - 1 + (1 - s) * y + s * all_predators[:, None])

        gain, deadly = flow.sum(axis=0), forcing("mortality_factor", 1)
        dead = deadly * self.m * b
        spent = gain * (self.u + self.r * forcing("respiration_factor", 1))
        migration = np.nan_to_num(forcing("migration", None), nan=self.leaving)
        loss = deadly * flow.sum(axis=1) + dead + migration * b
        effort = (
            self.column("effort", 1, month, self.model.fleets) if self.model.fleets else np.zeros(0)
        )
        rate, fixed = forcing("fishing", None), forcing("catch", None)
        by_fleets = np.isnan(rate) & np.isnan(fixed)
        catch = np.where(by_fleets, b * ((self.landed + self.dumped) @ effort), rate * b)
        catch = np.where(np.isnan(fixed), catch, np.minimum(fixed, self.cap * b))
        extra = forcing("extra_catch", 0) + forcing("extra_fishing", 0) * b
        catch += np.maximum(0, np.minimum(extra, b + gain - spent - loss))
        inflow = (dead + self.u * gain)[:-1] @ self.fates + forcing("detritus_input", 0)
        inflow += (effort * ((b * by_fleets) @ self.dumped)) @ self.fleet_fates
        change = gain + inflow - spent - loss - catch
        change[-1] = 0
        return change, gain, loss, catch

    def month(self, month):
        step, caught = 1 / (12 * self.n), 0
        speed = self.column("foraging_adjustment", 0) / self.n
        for _ in range(self.n):
            b = self.biomass
            k1, gain, _, catch = self.rates(b, month)
            k2 = self.rates(b + step / 2 * k1, month)[0]
            k3 = self.rates(b + step / 2 * k2, month)[0]
            k4 = self.rates(b + step * k3, month)[0]
            self.biomass = b + step / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
            caught += step * catch / b * (b + self.biomass) / 2
            hunger = self.o * b / np.where(gain > 0, gain, 1)
            adjusted = np.minimum(2, 0.1 + 0.9 * self.time * (1 - speed + speed * hunger))
            self.time = np.where(gain > 0, adjusted, self.time)
        _, gain, loss, catch = self.rates(self.biomass, month)
        for each in self.species:
            self._age(each, month, gain, loss + catch)
        forced = self.column("forced_biomass", 0, month)
        self.biomass = np.where(forced > 0, forced, self.biomass)
        return caught

    def _age(self, s, month, gain, deaths):
        numbers = s.numbers * np.exp(-(deaths / self.biomass)[s.rows] / 12)
        weights = s.rho * s.weights + s.alpha * gain[s.rows] / self.appetite[s.rows]
        z = numbers @ np.maximum(weights - s.species.maturity_weight, 0) / s.spawn
        leader = s.row[s.species.leader.group]
        chi = self.column("recruit_saturation", 10_000)[leader]
        born = self.column("recruitment", 1, month)[leader] * z * chi / (chi - 1 + z)
        oldest = numbers[-2:].sum()
        s.numbers = np.array([s.recruits * born**s.species.recruit_power, *numbers[:-2], oldest])
        s.weights = np.array([0, *weights[:-2], numbers[-2:] @ weights[-2:] / oldest])
        for table, power in ((self.biomass, 1), (self.appetite, s.species.d)):
            table[s.rows] = np.bincount(s.rows, s.numbers * s.weights**power)[s.rows]

    def year(self):
        """Biomass at its end, and its catch."""
        caught = sum(self.month(month) for month in range(1, 13))
        return self.biomass[:-1].copy(), caught[:-1]
