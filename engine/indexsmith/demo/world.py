"""One simulation, from which the tables and the ticks are taken."""

from __future__ import annotations

from dataclasses import dataclass

from numpy.random import Generator, default_rng

from indexsmith.days import Day
from indexsmith.demo.economy import Economy, simulate_economy
from indexsmith.demo.options import Roll, rolls, simulate_settlements
from indexsmith.demo.shares import Share, simulate_shares

SEED = 1


@dataclass(frozen=True, eq=False)
class World:
    seed: int
    economy: Economy
    shares: dict[str, Share]
    settlements: dict[Day, float]
    rolls: list[Roll]


def stream(seed: int, purpose: str) -> Generator:
    """Random numbers for one purpose, which do not depend on how many another has drawn."""
    return default_rng([seed, *purpose.encode()])


def simulate(seed: int = SEED) -> World:
    economy = simulate_economy(stream(seed, "economy"))
    settlements = simulate_settlements(stream(seed, "settlements"), economy)
    shares = simulate_shares(stream(seed, "shares"), economy)
    return World(seed, economy, shares, settlements, list(rolls(economy, settlements)))
