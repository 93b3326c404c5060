"""The same market, told in another way."""

from decimal import Decimal

from support.drawn.markets import CASH, DAYS, ENDINGS

_MONEY = ("close", "price", "dividend_disadvantage")


def _scaled(row, factor):
    """A row of prices or actions with its amounts of money multiplied."""
    names = [*_MONEY, "amount"] if row.get("type") in CASH and "currency" not in row else _MONEY
    return row | {name: row[name] * factor for name in names if name in row}


def in_other_unit(tables):
    """Listings in pounds become listings in pence, and the other way round."""
    factors = {"GBP": ("GBX", Decimal(100)), "GBX": ("GBP", Decimal("0.01"))}
    changed = {
        row["id"]: factors[row["currency"]] for row in tables["instruments"] if row["currency"] in factors
    }
    return tables | {
        "instruments": [
            row | {"currency": changed[row["id"]][0]} if row["id"] in changed else row
            for row in tables["instruments"]
        ],
        **{
            name: [
                _scaled(row, changed[row["id"]][1]) if row["id"] in changed else row for row in tables[name]
            ]
            for name in ("prices", "actions")
        },
    }


def with_more_shares(tables, rng, *, free_shares):
    """One more split or issue of free shares, with later prices, counts and terms to match."""
    id_, day = f"S{rng.randrange(5)}", rng.choice(DAYS[1:])
    taken = {
        row["ex_date"]
        for row in tables["actions"]
        if row["id"] == id_ and row["type"] in ("split", "rights", *ENDINGS)
    }
    taken |= {row["ex_date"] for row in tables["actions"] if row.get("new_id") == id_}
    while day in taken:
        day = rng.choice(DAYS[1:])
    ratio = rng.choice([2, 4, 5])
    terms = (
        {"type": "rights", "new_shares": ratio - 1, "price": 0}
        if free_shares
        else {"type": "split", "new_shares": ratio}
    )

    def later_action(row):
        row = _scaled(row, 1 / Decimal(ratio))
        return row | {"old_shares": row["old_shares"] * ratio} if row["type"] == "spin_off" else row

    def changed(name, column, first, change):
        return [
            change(row) if row["id"] == id_ and row[column].toordinal() >= first else row
            for row in tables[name]
        ]

    def later_offer(row):
        is_later = row.get("new_id") == id_ and row["ex_date"] > day
        return row | {"new_shares": row["new_shares"] * ratio} if is_later else row

    tables = tables | {"actions": list(map(later_offer, tables["actions"]))}
    return tables | {
        "prices": changed("prices", "date", day.toordinal(), lambda row: _scaled(row, 1 / Decimal(ratio))),
        "reference": changed(
            "reference", "date", day.toordinal(), lambda row: row | {"shares": row["shares"] * ratio}
        ),
        "actions": [
            *changed("actions", "ex_date", day.toordinal() + 1, later_action),
            {"ex_date": day, "id": id_, "old_shares": 1, **terms},
        ],
    }


def renamed_and_shuffled(tables, rng):
    """The tables with other ids, which sort differently, and in another order. And each new id's old one."""
    ids = [row["id"] for row in tables["instruments"]]
    new = dict(zip(ids, rng.sample([f"X{n}" for n in range(len(ids))], len(ids)), strict=True))
    renamed = {
        name: [
            {key: new.get(value, value) for key, value in row.items()} for row in rng.sample(rows, len(rows))
        ]
        for name, rows in tables.items()
    }
    return renamed, {new_id: id_ for id_, new_id in new.items()}
