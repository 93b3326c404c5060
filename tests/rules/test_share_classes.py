"""Where a guide counts companies, two classes of shares take one seat. All data is synthetic."""

import pytest

from support.derived import weekdays
from support.running import indexsmith, read_rows, write_tables

DAY = "2019-09-20"


def members(folder, index, size, universe, **facts):
    """S00 is the largest and has the highest share of exports. S01 is a smaller class of its company."""
    ids = [f"S{n:02}" for n in range(size)]
    instruments = [
        {"id": id_, "name": id_, "currency": "EUR", "company": "S00" if n < 2 else id_, "free_float": 1}
        | {"shares": 10**8 - n * 10**5, "export_share": 0.9 - n / 100, **facts}
        for n, id_ in enumerate(ids)
    ]
    days = weekdays("2019-06-03", DAY)
    prices = [{"date": day, "id": id_, "close": 10, "turnover": 2e6} for day in days for id_ in ids]
    lists = [{"universe": universe(n), "id": id_, "from": days[0], "to": ""} for n, id_ in enumerate(ids)]
    data = write_tables(folder / "data", instruments=instruments, prices=prices, members=lists)
    start = ("--variant", "pr-eur", "--start", DAY, "--level", 100)
    result = indexsmith("calc", index, "--data", data, "--out", folder / "out", *start)
    assert result.exit_code == 0, result.stderr
    return [int(row["id"][1:]) for row in read_rows(folder / "out/constituents.csv")]


def test_family_30_has_30_companies_with_all_their_classes(tmp_path):
    facts = {"family_stake": 0.3, "family_on_board": True}
    assert members(tmp_path, "daxplus-family-30", 33, lambda n: "Prime Standard", **facts) == [*range(31)]


@pytest.mark.parametrize(
    ("index", "facts", "expected"),
    [
        ("daxglobal-asia-utilities", {"country": "KR", "listing": "share"}, [0, *range(2, 16)]),
        ("daxplus-export-strategy", {}, [0, 2, 3, 4, 5, 10, 11, 12, 13, 14]),
    ],
)
def test_an_equally_weighted_company_has_only_its_largest_class(tmp_path, index, facts, expected):
    found = members(tmp_path, index, 20, lambda n: "DAX" if n < 10 else "MDAX", sector="Utilities", **facts)
    assert found == expected
