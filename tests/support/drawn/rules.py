"""A random rule, put together from the bundled blocks."""

from dataclasses import dataclass
from fractions import Fraction

import yaml

from support.drawn.markets import DAYS

BLOCKS = {
    "share counts": "blocks/deutsche-boerse-equity",
    "weighting factors": "blocks/weighting-factors",
    "divisor": "blocks/divisor",
}
FURTHER_BLOCKS = ("reinvest-at-close", "rights-taken-up", "spin-offs-kept", "stock-mergers", "share-updates")
SECONDS = 3600
"""Between two intraday levels."""


@dataclass(frozen=True)
class DrawnRule:
    method: str
    variant: str
    cap: Fraction | None
    take: int | None
    equal: bool
    """Equal weights, which only weighting factors can give."""
    fixing_days: int
    limit_distributions: bool
    round_rights: bool
    further_blocks: tuple[str, ...] = ()
    """Blocks for a divisor index that the plain calculation does not know."""

    @staticmethod
    def draw(rng, *, returns=("tr", "pr", "nr"), rounds_rights=True, plain=False):
        method = rng.choice([*BLOCKS, *["divisor"] * (not plain)])
        further = [
            name for name in FURTHER_BLOCKS if method == "divisor" and not plain and rng.random() < 0.4
        ]
        return DrawnRule(
            method,
            f"{rng.choice(returns)}-{rng.choice(['eur', 'eur', 'usd'])}",
            rng.choice([None, Fraction(40, 100), Fraction(55, 100)]),
            rng.choice([None, 4]),
            method == "weighting factors" and rng.random() < 0.5,
            rng.choice([0, 0, 3]),
            method != "divisor" and rng.random() < 0.5,
            method != "divisor" and rounds_rights and rng.random() < 0.5,
            tuple(further),
        )

    def document(self):
        event = "rebalancing" if self.method == "divisor" else "chaining"
        rule = {
            "id": "drawn",
            "extends": [BLOCKS[self.method], *(f"blocks/{name}" for name in self.further_blocks)],
            "base": {"date": DAYS[0], "level": 1000},
            "variants": {self.variant: {}},
            "schedule": {event: {"months": ["march", "april"]}},
            "selection": {"where": 'member_of("ALL")', "rank": ["market_value desc"]},
            "weighting": {"by": 1 if self.equal else "free_float_value"},
            "intraday": {
                "every": f"{SECONDS} seconds",
                "from": "09:00",
                "to": "17:00",
                "zone": "Europe/Berlin",
            },
        }
        if self.method == "divisor":
            rule["weighting"] |= {"count": "floor(shares * cap_factor)", "free_float": "round(free_float, 4)"}
        else:
            switches = {"limit_distributions": self.limit_distributions, "round_rights": self.round_rights}
            rule["parameters"] = {name: {"value": value} for name, value in switches.items()}
        if self.cap:
            rule["weighting"]["caps"] = [{"each": "company", "limit": f"{self.cap * 100}%"}]
        if self.take:
            rule["selection"]["take"] = self.take
        if self.fixing_days:
            rule["schedule"]["fixing"] = {"from": event, "shift": f"{self.fixing_days} trading days earlier"}
            rule["weighting"]["fixing"] = "fixing"
        return rule

    def __str__(self):
        return yaml.safe_dump(self.document(), sort_keys=False)
