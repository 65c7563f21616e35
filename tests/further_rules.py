"""The costs and rules of version 2, put on any instance at random."""

from dataclasses import replace

import numpy as np

from pdpt.rates import VAN_RATES
from pdpt.solvers.registry import ALL_RULES

RULES = sorted(ALL_RULES)


def with_rules(day, seed, rules):
    """The day with these rules on about half of what can have them, at values that often bind."""
    rng = np.random.default_rng([seed, 2])
    finite = day.durations[np.isfinite(day.durations)]
    leg = max(1.0, float(np.ceil(finite.mean())))
    horizon = min(max(it.window[1] for it in day.locations), 60 * leg)

    def legs(least, most):
        return float(np.round(leg * rng.uniform(least, most)))

    def drawn(**values):
        chosen = {name: it for name, it in values.items() if name in rules and rng.random() < 0.6}
        return {name: it() for name, it in chosen.items()}

    def shift():
        begins = float(rng.integers(horizon // 4 + 1))
        return begins, begins + legs(3, 4 + 3 * len(day.requests))

    def vehicle(it):
        fields = drawn(
            fixed_cost=lambda: legs(0.5, 4),
            cost_per_distance=lambda: float(rng.choice([0, 0.5, 2, 3])),
            cost_per_hour=lambda: float(rng.choice([6, 30, 120])),
            optional=lambda: True,
            shift=shift,
            max_duty=lambda: legs(2.5, 3 + 2 * len(day.requests)),
            speed_factor=lambda: float(rng.choice([0.5, 0.8, 2])),
        )
        if drawn(open_route=lambda: True):
            fields["destination"] = None
        if "skills" in rules:
            fields["skills"] = [["a"], ["b"], ["a", "b"]][rng.integers(3)]
        if "capacities" in rules:
            fields["capacity"] = (it.capacity, int(rng.integers(4, 9)))
        return replace(it, **fields)

    def skill(chance):
        return [str(rng.choice(["a", "b"]))] if rng.random() < chance else []

    def request(it):
        fields = drawn(
            priority=lambda: float(rng.choice([0.1, 0.2, 0.3, 5])),
            skills=lambda: skill(0.4),
            max_ride=lambda: legs(1, 4),
        )
        if "capacities" in rules:
            fields["demand"] = (it.demand, int(rng.integers(6)))
        return replace(it, **fields)

    def location(it):
        fields = drawn(setup=lambda: legs(0, 0.8), skills=lambda: skill(0.5))
        if it.id in day.transfer_points:
            fields["skills"] = skill(0.1 * ("skills" in rules))
            fields |= drawn(
                handover_cost=lambda: legs(0.1, 0.6), max_calls=lambda: 2, storage=lambda: False
            )
        return replace(it, **fields)

    return replace(
        day,
        name=f"{day.name}-{'-'.join(rules) if len(rules) < 3 else 'mixed'}",
        vehicles=[vehicle(it) for it in day.vehicles],
        requests=[request(it) for it in day.requests],
        locations=[location(it) for it in day.locations],
    )


def mixed_rules(seed):
    """About half of all rules."""
    rng = np.random.default_rng([seed, 3])
    return [rule for rule in RULES if rng.random() < 0.5]


def with_every_rule(day):
    """A generated day with all costs and rules. It may then need more vehicles."""
    vehicles = [
        replace(
            it,
            destination=it.destination if k % 4 else None,
            capacity=(it.capacity, 8),
            shift=(0, 480),
            max_duty=440,
            speed_factor=(1, 1.2)[k % 2],
            skills=["cold"] if k % 3 else [],
        )
        for k, it in enumerate(day.vehicles)
    ]
    requests = [
        replace(
            it,
            demand=(it.demand, 1 + r % 3),
            priority=r % 2,
            skills=[] if r % 5 else ["cold"],
            max_ride=max(0, day.location(it.delivery).window[0] - day.location(it.pickup).window[0])
            + 60,
        )
        for r, it in enumerate(day.requests)
    ]
    points = {name: t for t, name in enumerate(day.transfer_points)}
    locations = [
        replace(it, max_calls=2, storage=bool(points[it.id] % 2))
        if it.id in points
        else replace(it, setup=1)
        for it in day.locations
    ]
    day = replace(day, vehicles=vehicles, requests=requests, locations=locations)
    return replace(VAN_RATES, handover_cost=0.5).applied_to(day)
