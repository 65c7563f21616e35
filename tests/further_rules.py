"""The costs and rules of version 2, put on any instance at random."""

from dataclasses import replace

import numpy as np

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
