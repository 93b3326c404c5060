"""Members and holdings from synthetic files in the layouts of funds and of public lists."""

import csv
import tempfile
from datetime import date, timedelta
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexsmith.errors import DataError, UsageError
from indexsmith.importers import import_files
from indexsmith.readers.folder import read_folder
from support.folders import dates, texts, write
from support.importing import rows
from support.saving import WAYS

ALPHA, BETA, OTHER = "XX0000000010", "XX0000000028", "XX0000000036"
HOLDINGS = {
    "ishares": 'Synthetic Fund\nFund Holdings as of,"Mar 15, 2024"\nInception Date,"May 15, 2000"\n'
    'Shares Outstanding,"9,000.00"\n\xa0\n'
    "Ticker,Name,Asset Class,Market Value,Weight (%),Shares,Location,Currency,Market Currency\n"
    '"A","ALPHA","Equity","6,000.00","60.00","1,200.00","Germany","USD","EUR"\n'
    '"B","BETA","Equity","3,900.00","39.00","300.00","France","USD","EUR"\n'
    '"EUR","EUR CASH","Cash","100.00","1.00","100.00","European Union","USD","EUR"\n'
    '"XH4","INDEX MAR 24","Futures","0.00","0.00","2.00","-","USD","EUR"\n'
    '\xa0\n"Holdings may change, and\nthis is no advice."\n',
    "ishares in german": '\ufeffFondsposition per,"15.März2024"\n\xa0\n'
    "Emittententicker,Name,Anlageklasse,Gewichtung (%),Nominale,Standort,Marktwährung\n"
    '"A","ALPHA","Aktien","60,00","1.200","Deutschland","EUR"\n"B","BETA","Aktien","39,00","300","Frankreich","EUR"\n'
    '"EUR","EUR CASH","Geldmarkt","1,00","100","Europäische Union","EUR"\n',
    "spdr": "Fund Name:,Synthetic Fund\nTicker Symbol:,SYN\nHoldings:,As of 15-Mar-2024\n\n"
    "Name,Ticker,Identifier,Weight,Shares Held,Local Currency\n"
    "ALPHA,A,001,60,1200,EUR\nBETA,B,002,39,300,EUR\n"
    "US DOLLAR,-,CASH_USD,1,100,USD\nINDEX EMINI FUT MAR24,XH4,003,0,2,USD\n\n"
    "Past performance, good or bad, is no guide, ever, at all, to what comes, or not\n",
    "vanguard": "This file was downloaded on 02 Apr 2024\nAs at 15 Mar 2024\n\n"
    "Ticker,Holding name,% of market value,Market value,Shares,Currency\n"
    'A,ALPHA,60%,"€6,000.00","1,200",EUR\nB,BETA,39%,"€3,900.00",300,EUR\n,Total,99%,"€9,900.00",,\n',
}


def table(data, name):
    with (data / f"{name}.csv").open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize("layout", HOLDINGS)
def test_holdings_fill_members_instruments_and_reference(bring, data, layout):
    for _ in range(2):
        bring(HOLDINGS[layout], universe="Top 2")
        assert rows(data, "members") == ["Top 2,A,2024-03-15,", "Top 2,B,2024-03-15,"]
        described = [(row["id"], row["name"], row["currency"]) for row in table(data, "instruments")]
        assert described == [("A", "ALPHA", "EUR"), ("B", "BETA", "EUR")]
        assert table(data, "reference") == [
            {"date": "2024-03-15", "id": "A", "top_2_shares_held": "1200", "top_2_weight": "0.6"},
            {"date": "2024-03-15", "id": "B", "top_2_shares_held": "300", "top_2_weight": "0.39"},
        ]
    if "ishares" in layout:
        assert [row["country"] for row in table(data, "instruments")] == ["DE", "FR"]


def test_the_text_file_of_xtrackers(bring, data):
    header = "ShareClass ISIN;Constituent ISIN;Constituent Name;Constituent Country;"
    header += "Constituent Currency ISO Code;Constituent Weighting;Constituent Main Exchange Name\n"
    lines = f"{OTHER};{ALPHA};ALPHA;Germany;EUR;0.99;XETRA\n{OTHER};_CURRENCYEUR;EURO CURRENCY;;EUR;0.01;\n"
    bring(("fund-2024-03-15", header + lines), universe="TOP")
    assert rows(data, "members") == [f"TOP,{ALPHA},2024-03-15,"]
    assert [(row["currency"], row["country"]) for row in table(data, "instruments")] == [("EUR", "DE")]
    assert rows(data, "reference") == [f"2024-03-15,{ALPHA},0.99"]


@pytest.mark.parametrize(("region", "countries"), [("JP", ["US", "JP", "JP"]), ("EU", [None] * 3)])
def test_a_holding_with_a_tiny_weight_is_a_member(bring, data, region, countries):
    text = "As at 15 Mar 2024\n\nTicker,Holding name,% of market value,Region\nA,Alpha,99.9%,US\n"
    bring(f"{text}B,Beta,<0.01%,{region}\nC,Gamma,<0.01%,{region}\n", universe="TOP", currency="USD")
    assert rows(data, "members") == [f"TOP,{id_},2024-03-15," for id_ in "ABC"]
    assert rows(data, "reference") == ["2024-03-15,A,0.999"]
    assert [row.get("country") for row in table(data, "instruments")] == countries


def list_with_countries(day, *lines):
    return "Date,Ticker,Name,Country,Currency\n" + "".join(f"{day},{line},EUR\n" for line in lines)


def test_a_ticker_that_another_company_has_is_not_taken_in_silence(bring, data):
    bring(list_with_countries("2024-03-15", "SAN,Sanitas SA,France"), universe="TOP")
    with pytest.raises(DataError, match="`SAN` is Sanitas SA, in FR"):
        bring(list_with_countries("2024-04-15", "SAN,Banco Sol SA,Spain"), universe="TOP")
    assert "is taken for `SAN`" in bring(
        list_with_countries("2024-04-15", "SAN,Banque Sol SA,France"), universe="TOP"
    )
    assert bring(list_with_countries("2024-05-15", "SAN,GROUPE SANITAS,Belgium"), universe="TOP") == ""
    assert rows(data, "members") == ["TOP,SAN,2024-03-15,"]


def test_two_companies_with_one_ticker_are_matched_once_and_never_merged(bring, data):
    both = "SAN,Sanitas,France", "SAN,Banco Sol,Spain"
    with pytest.raises(DataError, match="both matched with `SAN`"):
        bring(
            list_with_countries("2024-03-15", *both),
            universe="TOP",
            matches={"Sanitas": "SAN", "Banco Sol": "SAN"},
        )
    bring(
        list_with_countries("2024-03-15", *both),
        universe="TOP",
        matches={"Sanitas": "SAN", "Banco Sol": "SAN.MC"},
    )
    bring(list_with_countries("2024-04-15", *both), universe="TOP")
    bring(list_with_countries("2024-05-15", both[1]), universe="TOP")
    assert rows(data, "members") == ["TOP,SAN,2024-03-15,2024-05-14", "TOP,SAN.MC,2024-03-15,"]


def test_a_workbook_with_isins_and_fractions(tmp_path, data):
    book = openpyxl.Workbook()
    book.active.title = "2024-03-15"
    for row in (
        [None, "Name", "ISIN", "Currency", "Type of Security", "Weighting"],
        [1, "ALPHA", ALPHA, "EUR", "Equities", 0.99],
        [2, "EURO", "_CURRENCYEUR", "EUR", "Cash", 0.01],
    ):
        book.active.append(row)
    book.save(tmp_path / "fund.xlsx")
    assert import_files([tmp_path / "fund.xlsx"], data, universe="U").warnings == ()
    assert (rows(data, "members"), rows(data, "reference")) == (
        [f"U,{ALPHA},2024-03-15,"],
        [f"2024-03-15,{ALPHA},0.99"],
    )


def test_shares_in_issue_and_free_float(bring, data):
    bring("Date;Ticker;Shares;Free Float (%)\n15.03.2024;A;1.000.000;75,5\n", universe="U")
    assert table(data, "reference") == [
        {"date": "2024-03-15", "id": "A", "shares": "1000000", "free_float": "0.755"}
    ]
    assert "and not as `shares`" in bring("Date,Ticker,Shares\n2024-06-14,A,5\n", universe="U")


def test_companies_whose_names_sound_like_cash_stay(bring, data):
    names = [
        "CASH,Cash Converters",
        "FUTR,Future plc",
        "DG,Dollar General",
        "NA,National Bank",
        "TOTAL,Total",
    ]
    bring("Ticker,Name\n" + "\n".join(names), universe="U", as_of=date(2024, 3, 15))
    assert len(rows(data, "members")) == len(names)


# B gives way to C on 3 June, and comes back on 2 September.
HISTORY = ["U,A,2024-01-02,", "U,B,2024-01-02,2024-06-02", "U,B,2024-09-02,", "U,C,2024-06-03,2024-09-01"]
LISTS = {"2024-01-02": "AB", "2024-06-03": "AC", "2024-09-02": "AB"}
FIRST = "date,ticker\n2024-01-02,A\n2024-01-02,B\n"
PERIODS = "A,2024-01-02,\nB,2024-01-02,{}\nC,2024-06-03,{}\nB,2024-09-02,\n"


@pytest.mark.parametrize(
    "contents",
    [
        ["date,tickers\n" + "".join(f'{day},"{",".join(ids)}"\n' for day, ids in LISTS.items())],
        ["Date,Symbol\n" + "".join(f"{day},{id}\n" for day, ids in LISTS.items() for id in ids)],
        [(f"list-{day}", "Ticker\n" + "\n".join(ids)) for day, ids in LISTS.items()],
        ["id,from,to\n" + PERIODS.format("2024-06-02", "2024-09-01")],
        ["id,from,thru\n" + PERIODS.format("2024-06-02", "2024-09-01").replace(",\n", ",9999-12-31\n")],
        ["Ticker,Added,Removed\n" + PERIODS.format("2024-06-03", "2024-09-02")],
        ["ticker,start_date,end_date\n" + PERIODS.format("2024-06-03", "2024-09-02")],
        ["ticker,start_date,end_date\n" + PERIODS.format("2024-06-02", "2024-09-01")],
        [FIRST, "date,add,remove\n2024-06-03,C,B\n2024-09-02,B,C\n"],
        [
            FIRST,
            "Date,Added,,Removed,,Reason\n,Ticker,Security,Ticker,Security,\n2024-06-03,C,,B,,x\n2024-09-02,B,,C,,y\n",
        ],
        [
            FIRST,
            "Date,Ticker,Action\n2024-06-03,C,Added\n2024-06-03,B,Deleted\n2024-09-02,B,in\n2024-09-02,C,out\n",
        ],
    ],
)
def test_every_layout_gives_the_same_history_at_once_in_turn_and_again(bring, data, contents):
    bring(*contents, universe="U")
    assert rows(data, "members") == HISTORY
    (data / "members.csv").unlink()
    for content in contents * 2:
        bring(content, universe="U")
    assert sorted(rows(data, "members")) == HISTORY


def test_changes_carry_the_current_list_back(bring, data):
    for _ in range(2):
        bring("date,ticker\n2024-12-02,A\n2024-12-02,C\n", "date,add,remove\n2024-06-03,C,B\n", universe="U")
        assert rows(data, "members") == ["U,A,,", "U,B,,2024-06-02", "U,C,2024-06-03,"]


@given(st.lists(st.sets(st.sampled_from("ABC"), min_size=1), min_size=2, max_size=4), st.randoms())
@settings(max_examples=20)
def test_lists_give_the_same_members_in_any_order(lists, random):
    days = [date(2024, 1, 1) + timedelta(2 * n) for n in range(len(lists))]
    with tempfile.TemporaryDirectory() as folder:
        file, data = Path(folder, "list.csv"), Path(folder, "data")
        for day, ids in random.sample(list(zip(days, lists, strict=True)), len(lists)):
            file.write_text("Ticker\n" + "\n".join(sorted(ids)))
            import_files([file], data, universe="U", as_of=day)
        stored = table(data, "members")
    for day, ids in zip(days, lists, strict=True):
        for on in (str(day), str(day + timedelta(1))):
            assert sorted(row["id"] for row in stored if row["from"] <= on <= (row["to"] or on)) == sorted(
                ids
            )


@pytest.mark.parametrize("way", ["parquet", "german excel"])
def test_a_corrected_list_is_a_conflict(bring, data, way):
    old = [["universe", "id", "from", "to"], ["U", "A", "2024-01-02", ""], ["U", "B", "2024-01-02", ""]]
    WAYS[way](old, write(data) / "members")
    corrected = "date,ticker\n2024-01-02,A\n2024-02-01,C\n"
    with pytest.raises(DataError, match="the list `U` of 2024-01-02 lacks B"):
        bring(corrected, universe="U")
    bring(corrected, universe="U", on_conflict="replace")
    stored = read_folder(data).get("members")
    found = sorted(zip(texts(stored), dates(stored, "from"), dates(stored, "to"), strict=True))
    assert found == [("A", "2024-01-02", "2024-01-31"), ("C", "2024-02-01", None)]


def listed(*lines, day="2024-03-15"):
    return "Date,Ticker,Name,ISIN,Currency\n" + "".join(f"{day},{line}\n" for line in lines)


def test_the_isin_decides_and_a_new_ticker_is_no_new_member(bring, data):
    write(data, instruments_csv=f"id,name,currency,isin\nOWN,Alpha,GBX,{ALPHA}\nB,B,EUR,\n")
    bring(listed(f"A,ALPHA PLC,{ALPHA},GBP", f"B,Beta,{BETA},EUR"), universe="U")
    bring(listed("A,ALPHA PLC,,GBP", f"NEW,Beta,{BETA},EUR", day="2024-06-14"), universe="U")
    assert rows(data, "members") == ["U,B,2024-03-15,", "U,OWN,2024-03-15,"]
    assert rows(data, "instruments") == [f"OWN,Alpha,GBX,{ALPHA},A", f"B,Beta,EUR,{BETA},NEW"]


@pytest.mark.parametrize(
    ("stored", "line", "reason"),
    [
        (f"A,Alpha,EUR,{ALPHA}", f"A,Alpha,{OTHER},EUR", "has another ISIN"),
        ("A,Alpha,USD,", "A,Apex,,EUR", "trades in EUR"),
        ("A.DE,A.DE,EUR,", "A,Alpha,,EUR", "similar id"),
        ("A-B,A-B,EUR,", "A.B,Alpha,,EUR", "similar id"),
        ("X1,Alpha AG,EUR,", "A,ALPHA,,EUR", "similar name"),
    ],
)
def test_a_doubtful_match_is_reported_until_the_user_decides(bring, data, stored, line, reason):
    write(data, instruments_csv=f"id,name,currency,isin\n{stored}\n")
    with pytest.raises(DataError, match=f"(?s)csv:2: the match of .* is in doubt: .*{reason}.*--match"):
        bring(listed(line), universe="U")
    assert not (data / "members.csv").exists()
    id = stored.split(",")[0]
    bring(listed(line), universe="U", matches={line.split(",")[0]: id})
    assert rows(data, "members") == [f"U,{id},2024-03-15,"]


def test_a_suffix_for_all_tickers_is_remembered(bring, data):
    bring("Date,A.DE\n2024-03-15,1\n")
    bring(listed("A,Alpha,,EUR"), universe="U", matches={"*": "*.DE"})
    bring(listed("A,Alpha,,EUR", day="2024-06-14"), universe="U")
    assert rows(data, "members") == ["U,A.DE,2024-03-15,"]


def test_two_companies_with_one_ticker(bring, data):
    with pytest.raises(DataError, match="other securities with the same ticker"):
        bring(listed("S,Alpha,,EUR", "S,Beta,,EUR"), universe="U")
    assert "several securities" in bring(listed(f"S,Alpha,{ALPHA},EUR", f"S,Beta,{BETA},EUR"), universe="U")
    assert [row["id"] for row in table(data, "members")] == [ALPHA, BETA]


def test_what_a_list_may_lack_is_pointed_out(bring):
    said = bring("Date,Ticker,Weight,Currency\n2024-03-15,A,7.5,GBP\n", universe="U")
    assert "add up to only 8%" in said and "--currency GBX" in said
    assert "unknown currency `eur`" in bring("Date,Ticker,Currency\n2024-03-15,E,eur\n", universe="X")
    assert "survivors" in bring("Symbol,Date added\nB,2001-01-02\n", universe="V")
    assert "never changed" in bring("date,add,remove\n2024-06-03,C,D\n", universe="W")


@pytest.mark.parametrize(
    ("content", "options", "error", "message"),
    [
        ("Ticker\nA\n", {"universe": "U"}, DataError, "--date"),
        ("As of 03/04/2024\nTicker,Name\nA,Alpha\n", {"universe": "U"}, DataError, "--date-order"),
        ("Date,Firm\n2024-03-15,A\n", {"universe": "U"}, DataError, "no column that names the members"),
        (FIRST, {"table": "members"}, UsageError, "--universe"),
        (FIRST, {"table": "prices", "universe": "U"}, UsageError, "for members only"),
    ],
)
def test_what_is_missing_is_asked_for(bring, content, options, error, message):
    with pytest.raises(error, match=message):
        bring(content, **options)
