"""Capping schemes as their descriptions have them, in plain fractions. Weights are dicts by company."""

from fractions import Fraction


def share(text):
    return Fraction(text) / 100


def scaled(values, total=1):
    whole = sum(values.values())
    return {name: Fraction(value) * total / whole for name, value in values.items()}


def capped(weights, limit):
    """`limit` gives each name's cap. Raises ZeroDivisionError if the caps cannot be met."""
    total, cut = sum(weights.values()), {}
    while over := {name: limit(name) for name, weight in weights.items() if weight > limit(name)}:
        cut |= over
        rest = {name: weight for name, weight in weights.items() if name not in cut}
        if not rest:
            raise ZeroDivisionError
        weights = cut | scaled(rest, total - sum(cut.values()))
    return weights


def two_tier(values):
    largest = max(values, key=values.get)
    return capped(scaled(values), lambda name: share("35" if name == largest else "20"))


def ucits(values):
    weights, kept = capped(scaled(values), lambda name: share("10")), {}
    for name in sorted(values, key=values.get, reverse=True):
        if weights[name] <= share("5") or sum(kept.values()) + weights[name] > share("40"):
            break
        kept[name] = weights[name]
    rest = {name: weight for name, weight in weights.items() if name not in kept}
    return kept | capped(rest, lambda name: share("5"))


def _after_trigger(values, cap):
    weights = scaled(values)
    return capped(weights, lambda name: share(cap)) if max(weights.values()) > share("24") else weights


def two_stage(values):
    weights = _after_trigger(values, "20")
    large = {name: weight for name, weight in weights.items() if weight > share("4.5")}
    if sum(large.values()) <= share("48"):
        return weights
    rest = {name: weight for name, weight in weights.items() if name not in large}
    if not rest:
        raise ZeroDivisionError
    return scaled(large, share("40")) | scaled(rest, share("60"))


def concentration(values):
    weights, low = _after_trigger(values, "23"), share("4.5")
    while sum(weight for weight in weights.values() if weight > share("4.8")) > share("50"):
        running = 0
        for name in sorted(values, key=lambda name: (-weights[name], -values[name])):
            if (running := running + weights[name]) > share("50"):
                break
        small = {each: weight for each, weight in weights.items() if weight < low}
        if not small:
            raise ZeroDivisionError
        small = scaled(small, sum(small.values()) + weights[name] - low)
        weights = weights | {name: low} | capped(small, lambda name: low)
    return weights


def bounded(weights, floors, caps, shares):
    """`weight + t * share` held within its bounds, for the `t` between two corners that totals 1."""

    def at(t):
        rows = zip(weights, floors, caps, shares, strict=True)
        return [min(max(weight + t * part, floor), cap) for weight, floor, cap, part in rows]

    rows = zip(weights, floors, caps, shares, strict=True)
    corners = sorted((bound - weight) / part for weight, *bounds, part in rows for bound in bounds)
    for low, high in zip(corners, corners[1:] + corners[-1:], strict=True):
        least, most = sum(at(low)), sum(at(high))
        if least <= 1 <= most:
            return at(low + (high - low) * (1 - least) / (most - least or 1))
    return None


SCHEMES = {"two-tier": two_tier, "ucits": ucits, "two-stage": two_stage, "concentration": concentration}
