"""What happens to the companies whatever the seed, so that each special rule has its day."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class ScriptedAction:
    """A corporate action, with its money terms still relative to the close before it."""

    day: str
    id: str
    type: str
    part: float = 0
    """The amount, the subscription price or the value spun off over that close; or a factor itself."""
    new_shares: int | None = None
    old_shares: int | None = None
    new_id: str | None = None
    disadvantage: float = 0
    currency: str | None = None


ACTS = (
    ScriptedAction("1991-09-10", "DE08", "rights", 0.7, 1, 5),
    ScriptedAction("1994-10-11", "DE03", "split", new_shares=2, old_shares=1),
    ScriptedAction("1998-08-11", "DE09", "rights", 0, 1, 10),
    ScriptedAction("2003-10-14", "DE17", "split", new_shares=1, old_shares=3),
    ScriptedAction("2004-10-12", "DE07", "special_dividend", 0.04),
    ScriptedAction("2006-10-10", "DE04", "dividend", 0.01),
    ScriptedAction("2006-10-10", "DE04", "bonus", 0.005),
    ScriptedAction("2006-10-10", "DE04", "split", new_shares=2, old_shares=1),
    ScriptedAction("2008-04-15", "LX03", "rights", 0.75, 1, 4),
    ScriptedAction("2010-10-05", "DE06", "rights", 0.65, 1, 3, disadvantage=0.01),
    ScriptedAction("2011-07-12", "DE10", "special_dividend", 0.17),
    ScriptedAction("2012-10-16", "DE14", "factor", 1.05),
    ScriptedAction("2013-07-08", "DE03", "spin_off", 0.06, 1, 10, "DE79"),
    ScriptedAction("2014-10-14", "LX02", "special_dividend", 0.15),
    ScriptedAction("2017-02-14", "LX11", "dividend", 0.01, currency="USD"),
    ScriptedAction("2017-10-17", "LX04", "rights", 0.8, 1, 8),
    ScriptedAction(
        "2018-03-13", "LX01", "split", new_shares=3, old_shares=1
    ),  # between a fixing and its chaining
    ScriptedAction("2019-10-15", "CN02", "bonus", 0.02),
    ScriptedAction("2024-06-24", "DE01", "special_dividend", 0.02),  # on the first day of new weights
)


@dataclass(frozen=True)
class Exit:
    """The end of a listing. `day` is the first on which the company is gone."""

    day: str
    id: str
    type: str
    new_id: str | None = None
    lingers: int = 0
    """The weekdays for which it still trades."""


EXITS = (
    Exit("2005-06-07", "DE12", "takeover"),
    Exit("2009-10-13", "DE23", "nationalisation"),
    Exit("2011-05-17", "LX18", "takeover", "LX35"),
    Exit("2014-04-08", "KR05", "delisting"),
    Exit("2016-06-14", "LX08", "takeover"),
    Exit("2017-10-10", "DE26", "merger", "DE80"),
    Exit("2019-04-09", "LX09", "insolvency", lingers=5),
    Exit("2021-08-17", "DE19", "insolvency"),
    Exit("2024-09-30", "LX33", "delisting"),
)

CANCELLATIONS = {("DE05", 2020): 30, ("DE12", 2003): 20}
"""The dividends that are called off, by company and year, with the days of notice."""

LEAN_YEAR = 2010
"""So many pay nothing this spring that Maximum Dividend must top up."""

LEAN_COMPANIES = tuple(f"DE{number:02}" for number in range(2, 56, 4))

SEGMENTS = {
    "DAX": ("DAX", "HDAX", "Prime Standard"),
    "MDAX": ("MDAX", "HDAX", "Prime Standard"),
    "small": ("Prime Standard",),
    "unlisted": (),
}
"""The parent lists that a German company is in."""

LISTS_BEGIN = {
    "DAX": "1987-12-01",
    "MDAX": "1998-01-02",
    "HDAX": "1998-01-02",
    "Prime Standard": "2002-01-02",
}

FIRST_SEGMENTS = {
    f"DE{number:02}": "DAX" if number <= 30 else "MDAX" if number <= 54 else "small"
    for number in range(1, 77)
}

MOVES = {
    "1996-11-19": {"DE77": "DAX", "DE29": "MDAX"},
    "2001-03-19": {"DE31": "DAX", "DE28": "MDAX"},
    "2005-06-07": {"DE32": "DAX", "DE12": "unlisted"},
    "2007-06-18": {"DE78": "DAX", "DE27": "MDAX"},
    "2009-10-13": {"DE33": "DAX", "DE23": "unlisted", "DE55": "MDAX"},
    "2012-02-07": {"DE40": "small", "DE56": "MDAX"},
    "2013-09-23": {"DE79": "MDAX", "DE54": "small"},
    "2015-04-14": {"DE70": "unlisted"},
    "2017-10-10": {"DE80": "DAX", "DE26": "unlisted"},
    "2018-09-24": {"DE34": "DAX", "DE25": "MDAX"},
    "2021-08-17": {"DE35": "DAX", "DE19": "unlisted", "DE57": "MDAX"},
    "2023-02-28": {"DE36": "DAX", "DE24": "MDAX"},
}
"""The companies that change their segment, by the first day in the new one."""

TRADING_BANS = ({"date": "2024-03-15", "id": "LX33", "trading_ban": "2024-09-30"},)

DECISIONS = tuple(
    {"index": "vontobel-luxury", "by": "Index committee (synthetic)", **decision}
    for decision in (
        {
            "date": "2015-03-09",
            "decision": "disruption",
            "until": "2015-03-19",
            "reason": "An invented outage halts trading in several members",
        },
        {
            "date": "2021-03-16",
            "decision": "replace",
            "id": "LX06",
            "new_id": "LX14",
            "reason": "The company sells its fashion business",
        },
        {
            "date": "2021-03-16",
            "decision": "exclude",
            "id": "LX06",
            "until": "2022-12-30",
            "reason": "Its main business is under review",
        },
    )
)

SUSPENSIONS = ({"id": "DAX", "from": "2016-05-20T13:05:00+02:00", "to": "2016-05-20T17:15:00+02:00"},)

QUOTED_ROLLS = {"2016-05-20": "2016-05-23", "2019-06-21": "2019-06-21"}
"""The rolls that have no inclusion price, with the summer day on which quotes stand in for it."""

TAX_RATES = tuple(
    {"date": day, "country": country, "rate": rate}
    for day, rates in {
        "2001-01-01": {"CH": 0.35, "FR": 0.25, "GB": 0, "HK": 0, "US": 0.3},
        "2018-01-01": {"FR": 0.28},
        "2019-01-01": dict.fromkeys(("BR", "CN", "ID", "IN", "MY", "PH", "RU", "SG", "TH"), 0.1)
        | dict.fromkeys(("DE", "IT", "JP", "KR", "TW"), 0.25),
    }.items()
    for country, rate in rates.items()
)

ECONOMIES = {
    "CN": (1600, 0.06),
    "HK": (170, 0.035),
    "ID": (230, 0.06),
    "IN": (620, 0.06),
    "KR": (560, 0.04),
    "MY": (120, 0.05),
    "PH": (100, 0.055),
    "SG": (110, 0.05),
    "TH": (160, 0.045),
    "TW": (320, 0.04),
}
"""The gross domestic product of 2000, and its yearly growth."""
