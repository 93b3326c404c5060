"""A seeded, synthetic market for the luxury indices: 28 companies in three currencies, in 2024."""

import random
from datetime import date, timedelta

from support.running import write_tables

FIRST, FIXING, T5, T2, CHAINING = "2024-06-03", "2024-09-12", "2024-09-13", "2024-09-18", "2024-09-20"
START = {"start": "2024-06-21", "level": 1000}
IDS = [f"L{number:02}" for number in range(28)]
SECTORS = ("cars", "fashion", "hotels", "spirits", "watches")
WEEKDAYS = [day.isoformat() for n in range(205) if (day := date(2024, 6, 3) + timedelta(n)).weekday() < 5]


def tables(seed=1):
    """L00 to L02 are large enough to be capped. L26 earns too little from luxury, and L27 trades too little.

    The share of revenue falls with the number, so L00 to L19 are chosen, until L20 overtakes L19 in August.
    """
    chance, prices = random.Random(seed), []
    for number, id_ in enumerate(IDS):
        close = chance.uniform(50, 150) * (100 if number % 7 == 4 else 1)
        for day in WEEKDAYS:
            close *= 1 + chance.gauss(0, 0.01)
            volume = 10 if number == 27 else 1_000_000
            prices.append({"date": day, "id": id_, "close": f"{close:.2f}", "volume": volume})
    instruments = [
        {
            "id": id_,
            "name": f"Synthetic {id_}",
            "currency": {1: "USD", 4: "GBX"}.get(number % 7, "EUR"),
            "country": "FR",
            "exchange": "XPAR",
            "sub_sector": SECTORS[number % 5],
            "luxury_share": 0.4 if number == 26 else 0.9,
            "luxury_fashion": "true",
            "freely_tradable": "true",
        }
        for number, id_ in enumerate(IDS)
    ]
    reference = [
        {
            "date": FIRST,
            "id": id_,
            "shares": chance.randrange(80, 120) * 1_000_003 * {0: 20, 1: 12, 2: 3}.get(number, 1),
            "free_float": 1,
            "sub_sector_share": f"0.{90 - number}",
        }
        for number, id_ in enumerate(IDS)
    ]
    reference.append({"date": "2024-08-15", "id": "L20", "sub_sector_share": "0.715"})
    fx = [
        {"date": day, "currency": currency, "rate": f"{rate + chance.uniform(-0.02, 0.02):.4f}"}
        for day in WEEKDAYS
        for currency, rate in (("USD", 1.1), ("GBP", 0.85))
    ]
    return {
        "instruments": instruments,
        "prices": prices,
        "reference": reference,
        "fx": fx,
        "tax_rates": [{"country": "FR", "rate": 0.25}],
        "actions": [{"ex_date": "2024-07-10", "id": "L05", "type": "dividend", "amount": 2}],
    }


def split(given, id_, ex_date, announced=""):
    """Two shares for one, with the later closes halved."""
    action = {"ex_date": ex_date, "id": id_, "type": "split", "new_shares": 2, "old_shares": 1}
    given["actions"].append(action | {"announced": announced})
    for row in given["prices"]:
        if row["id"] == id_ and row["date"] >= ex_date:
            row["close"] = f"{float(row['close']) / 2:.3f}"


def known_on(given, day):
    """The tables as they stood at a close."""

    def known(row):
        return (row.get("announced") or row.get("ex_date") or row.get("date", "")) <= day

    return {name: kept for name, rows in given.items() if (kept := list(filter(known, rows)))}


def folder(path, given=None):
    return write_tables(path, **(given or tables()))
