"""The invented companies. They are the same for every seed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

GERMAN_YIELD = 0.028
"""About the mean dividend yield of the German companies."""


@dataclass(frozen=True)
class Company:
    id: str
    country: str
    exchange: str
    currency: str
    sector: str
    size: float
    """Its usual market value in billions of euros, when the market is at its low of 2003."""
    listed: str
    listing: str = "share"
    dividend_yield: float = 0.02
    dividend_day: int = 140
    """The day of the year around which it goes ex dividend."""
    velocity: float = 0.004
    """The part of its shares that is traded on a usual day. With none, no volume is reported."""
    name: str = ""
    attributes: dict[str, Any] = field(default_factory=dict)
    """Further columns of `instruments`."""


_COLOURS = "Amber Azure Cobalt Coral Crimson Ebony Emerald Indigo Ivory Jade Lilac Maroon Ochre Olive Russet"
_COLOURS += " Saffron Scarlet Sepia Teal"
_ANIMALS = "Aardvark Axolotl Capybara Dormouse Echidna Gannet Hoopoe Ibex Jerboa Kinkajou Lemming Manatee"
_ANIMALS += " Narwhal Numbat Okapi Pangolin Quokka Shoebill Tapir Vicuna"

_GERMAN_SECTORS = ("Industrials", "Banks", "Chemicals", "Automobiles", "Software", "Health Care", "Retail")
_ASIAN_SECTORS = (
    "Financial Services",
    "Oil & Gas",
    "Technology/Telecommunication",
    "Basic Resources",
    "Utilities",
    "Infrastructure/Transportation",
    "Food & Beverages",
    "Construction & Materials",
)
_ENERGY_SECTORS = ("Ethanol", "Geothermal/Hydro/Batteries", "Natural gas", "Solar", "Wind")

_HOMES = {
    "CH": ("XSWX", "CHF"),
    "CN": ("XHKG", "HKD"),
    "DE": ("XETR", "EUR"),
    "FR": ("XPAR", "EUR"),
    "GB": ("XLON", "GBX"),
    "HK": ("XHKG", "HKD"),
    "ID": ("XIDX", "IDR"),
    "IT": ("XMIL", "EUR"),
    "JP": ("XTKS", "JPY"),
    "KR": ("XKRX", "KRW"),
    "MY": ("XKLS", "MYR"),
    "PH": ("XPHS", "PHP"),
    "SG": ("XSES", "SGD"),
    "TH": ("XBKK", "THB"),
    "TW": ("XTAI", "TWD"),
    "US": ("XNYS", "USD"),
}

# Country, companies, the size of the largest and of the second.
_EMERGING = (
    ("CN", 36, 150, 42),
    ("IN", 28, 48, 12),
    ("KR", 16, 40, 14),
    ("TW", 12, 30, 11),
    ("HK", 12, 25, 13),
    ("SG", 8, 12, 8),
    ("ID", 6, 8, 6),
    ("MY", 6, 8, 6),
    ("TH", 6, 9, 6),
    ("PH", 6, 6, 4),
    ("RU", 32, 50, 14),
    ("BR", 11, 30, 16),
)

# Country, sub-sector and size. The first ten are the starting members of the Vontobel index.
_LUXURY = (
    *(("FR", "Fashion", 80), ("CH", "Watches", 30), ("FR", "Fashion", 26), ("CH", "Watches", 16)),
    *(("HK", "Fashion", 13), ("FR", "Fashion", 24), ("HK", "Watches", 8), ("US", "Fashion", 18)),
    *(("US", "Fashion", 17), ("US", "Fashion", 7), ("GB", "Fashion", 18), ("CH", "Watches", 7)),
    *(("US", "Fashion", 7), ("FR", "Fashion", 1.5), ("HK", "Watches", 5), ("FR", "Fashion", 3)),
    *(("DE", "Cars", 22), ("IT", "Cars", 19), ("GB", "Cars", 6), ("JP", "Cars", 9), ("IT", "Cars", 5)),
    *(("US", "Hotels", 12), ("HK", "Hotels", 6), ("FR", "Hotels", 5), ("JP", "Hotels", 4)),
    *(("CH", "Hotels", 4), ("GB", "Spirits", 20), ("FR", "Spirits", 11), ("IT", "Spirits", 5)),
    *(("US", "Spirits", 6), ("JP", "Spirits", 4), ("RU", "Spirits", 19), ("CN", "Hotels", 18)),
    *(("US", "Cars", 25), ("IT", "Cars", 12)),
)
_FASHION_HOUSES = 16
_STARTING_ISINS = (
    *("FR0000121014", "CH0045039655", "FR0000052292", "CH0012255151", "IT0003874101"),
    *("FR0000121485", "KYG211461085", "US1897541041", "US7512121010", "VGG607541015"),
)

# What sets a company apart from its group, mostly so that it is a member when `story` needs it to be.
_TRAITS: dict[str, dict[str, Any]] = {
    "DE01": {"size": 85, "dividend_yield": GERMAN_YIELD},
    "DE02": {"size": 24},
    "DE05": {"dividend_yield": 0.07},
    "DE08": {"dividend_yield": 0.055, "dividend_day": 19},
    "DE12": {"dividend_yield": 0.07},
    "DE30": {"sector": "Banks", "attributes": {"company": "DE02"}},
    "DE40": {"dividend_yield": 0.08, "size": 6},
    "DE75": {"velocity": 0.00005},
    "DE76": {"velocity": 0},
    "DE77": {"listed": "1996-11-11", "size": 14},
    "DE78": {"listed": "2006-07-10", "size": 9},
    "DE79": {"listed": "2013-07-08", "size": 2},
    "DE80": {"listed": "2015-10-12", "size": 4},
    "CN36": {"listing": "A-share"},
    "IN27": {"listing": "GDR", "exchange": "XLON"},
    "IN28": {"velocity": 0.00005},
    "RU32": {"exchange": "XETR", "currency": "EUR"},
    "LX15": {"attributes": {"freely_tradable": False}},
    "LX16": {"velocity": 0.00005},
    "LX33": {"listing": "ADR", "exchange": "XNAS", "currency": "USD", "attributes": {"sub_sector_share": 1}},
    "LX34": {"attributes": {"luxury_share": 0.4, "sub_sector_share": 0.4}},
    "LX35": {"listed": "2010-11-02"},
}


def _spread(number: int, step: float = 0.618034) -> float:
    """A fraction that covers 0 to 1 evenly as `number` counts up."""
    return number * step % 1


def _company(prefix: str, number: int, country: str, sector: str, size: float, listed: str) -> Company:
    if country in _HOMES:
        (exchange, currency), listing = _HOMES[country], "share"
        if country == "CN":
            listing = "H-share" if number % 4 else "red chip"
    elif country == "RU":
        exchange, currency, listing = "XLON", "USD", "GDR"
    else:
        exchange, currency, listing = "XNYS" if number % 5 else "XNAS", "USD", "ADR"
    return Company(
        *(f"{prefix}{number:02}", country, exchange, currency, sector, size, listed, listing),
        dividend_yield=0.008 + 0.03 * _spread(number),
        dividend_day=70 + int(200 * _spread(number, 0.414214)),
    )


def _german() -> Iterator[Company]:
    """Thirty for the DAX, 24 for the MDAX, and smaller ones. Half pay before May's review, half after."""
    for number in range(1, 81):
        if number <= 30:
            size, listed = 19 * 0.955**number, "1987-12-01"
        elif number <= 54:
            size, listed = 5.5 * 0.98 ** (number - 30), "1997-12-01"
        else:
            size, listed = 2.6 * 0.95 ** (number - 54), "2001-12-03"
        sector, season = _GERMAN_SECTORS[(number - 1) % len(_GERMAN_SECTORS)], _spread(number, 0.414214)
        family = number > 54 or number % (3 if number > 30 else 7) == 0
        stake = 0.06 + 0.5 * _spread(number) if family else 0.02 * (number % 5)
        yield replace(
            _company("DE", number, "DE", sector, size, listed),
            dividend_yield=0.008 + 0.036 * _spread(number),
            dividend_day=int(163 + 40 * season if number % 2 else 30 + 85 * season),
            attributes={"family_stake": round(stake, 2), "family_on_board": family},
        )


def _emerging() -> Iterator[Company]:
    turn = 0
    for country, count, largest, second in _EMERGING:
        for number in range(1, count + 1):
            size = largest if number == 1 else second / (1 + 0.2 * (number - 2))
            sector, turn = _ASIAN_SECTORS[turn % len(_ASIAN_SECTORS)], turn + 1
            yield _company(country, number, country, sector, size, "2001-04-02")


def _energy() -> Iterator[Company]:
    countries = ("US", "DE", "GB", "JP", "FR", "CH", "IT")
    for number in range(1, 21):
        sector, size = _ENERGY_SECTORS[number % 5], 1 + 5 * _spread(number) + 6 * (number % 5 == 2)
        yield _company("EN", number, countries[number % len(countries)], sector, size, "2000-05-02")


def _luxury() -> Iterator[Company]:
    for number, (country, sub_sector, size) in enumerate(_LUXURY, 1):
        share = round((0.85 if sub_sector == "Fashion" else 0.6) + 0.14 * _spread(number), 2)
        yield replace(
            _company("LX", number, country, "Luxury Goods", size, "2001-04-02"),
            attributes={
                "isin": _STARTING_ISINS[number - 1] if number <= len(_STARTING_ISINS) else None,
                "luxury_share": 1,
                "sub_sector": sub_sector,
                "sub_sector_share": share,
                "luxury_fashion": number <= _FASHION_HOUSES,
                "freely_tradable": True,
            },
        )


@cache
def companies() -> tuple[Company, ...]:
    """In order of id."""
    colours, animals, found = _COLOURS.split(), _ANIMALS.split(), []
    for number, company in enumerate((*_german(), *_emerging(), *_energy(), *_luxury())):
        traits = _TRAITS.get(company.id, {})
        attributes = company.attributes | traits.get("attributes", {})
        name = f"{colours[number % len(colours)]} {animals[number % len(animals)]} (synthetic)"
        found.append(replace(replace(company, **traits), attributes=attributes, name=name))
    return tuple(sorted(found, key=lambda company: company.id))
