"""Seasonal Strategy, Export Strategy and the two family indices."""

from itertools import pairwise

import pytest

from support.comparing import Output, compared, edited, refusal
from support.reference.days import day
from support.reference.market import Market
from support.reference.strategy import Export, Family, Family30, Seasonal
from support.reference.synthetic import Synthetic

START, REVIEW = "2018-03-16", "2018-09-21"
VARIANTS = ["tr-eur", "pr-eur"]
SEASONAL = "daxplus-seasonal-strategy"
IDS = [f"G{n:02}" for n in range(40)]


@pytest.fixture(scope="module")
def germany(tmp_path_factory):
    """Sizes fall from G00, and export shares rise. The first 14 are in the DAX, the next 12 in the MDAX."""
    made = Synthetic("2018-01-02", "2019-01-15")
    families = {8: ("0.25", False), 9: ("0.2499", False), 10: ("0.05", True), 11: ("0.0499", True)}
    for n, id_ in enumerate(IDS):
        sector = {13: "Banks", 25: "Financial Services"}.get(n, "Industrial")
        made.company(
            id_, 9e10 * 0.85**n, turnover={5: 499_999, 6: 500_000, 7: None}.get(n, 2e7), sector=sector
        )
        stake, on_board = families.get(n, ("0.4", False))
        facts = {"export_share": f"{0.3 + n / 100:.2f}", "family_stake": stake, "family_on_board": on_board}
        made.row("reference", date="2018-01-02", id=id_, **facts)
        made.member("Prime Standard", id_, last="2018-07-17" if n == 4 else None)
        if 0 < n < 26:
            made.member("DAX" if n < 14 else "MDAX", id_)
    made.member("DAX", "G00", last=REVIEW)
    made.member("DAX", "G26", first="2018-09-24")
    made.row("reference", date="2018-05-02", id="G02", export_share="0.9")
    made.row("reference", date="2018-05-02", id="G03", family_stake="0.1")
    made.usual_actions(["G12", "G10", "G08", "G20", "G21", "G22"], "2018-07-02", "2018-12-14")
    made.action("2018-09-25", "G01", "special_dividend", part=0.05)
    made.action("2018-10-01", "G02", "special_dividend", part=0.05)
    return made.write(tmp_path_factory.mktemp("germany"))


@pytest.mark.parametrize("variant", VARIANTS)
def test_seasonal(germany, variant):
    output = compared(SEASONAL, Seasonal, germany, variant, START)
    assert output.members("2018-09-28") - output.members(START) == {"G26"}


@pytest.mark.parametrize("variant", VARIANTS)
def test_seasonal_on_real_prices_is_flat_in_summer_and_else_moves_with_the_dax(shared, variant):
    market = Market(shared / "data/dax-2012-2015/data")
    seasonal = compared(SEASONAL, Seasonal, market, variant, "2012-12-21", 10_000).levels
    dax = Output("dax", market.folder, variant, "2012-12-21", 10_000).levels
    assert list(seasonal) == list(dax)
    for before, today in pairwise(dax):
        if today.month in (8, 9):
            assert seasonal[today] == seasonal[before]
        else:
            # The two round to the cent apart, and differ in their rules for rights and large distributions.
            assert abs(seasonal[today] / seasonal[before] - dax[today] / dax[before]) < 1e-4


def test_seasonal_is_capped_at_15_percent_until_september_2006(tmp_path):
    made = Synthetic("2006-06-01", "2006-10-13")
    for n, id_ in enumerate(IDS[:12]):
        made.company(id_, 1e10 if n else 9e10, lists=["DAX"])
    output = Output(SEASONAL, made.write(tmp_path).folder, "tr-eur", "2006-06-16", 100)
    assert output.weights("2006-06-16")["G00"] == pytest.approx(0.15)
    assert output.weights("2006-09-15")["G00"] == pytest.approx(0.1)


@pytest.mark.parametrize("variant", VARIANTS)
def test_export(germany, variant):
    output = compared("daxplus-export-strategy", Export, germany, variant, START)
    assert output.members("2018-06-15") == {*IDS[8:13], *IDS[20:25]}
    assert output.weights(REVIEW) == pytest.approx(
        dict.fromkeys(["G02", "G26", *IDS[10:13], *IDS[20:25]], 0.1)
    )
    assert "banks" in output.review(REVIEW)["G13"]["reason"]


def test_export_replaces_within_the_leavers_index(tmp_path):
    made = Synthetic("2018-03-01", "2018-06-29")
    for n, id_ in enumerate(IDS[:14]):
        made.company(
            id_, 1e10, lists=["DAX" if n < 7 else "MDAX"], sector="Industrial", export_share=(n + 1) / 20
        )
    made.action("2018-05-08", "G04", "delisting")
    output = compared("daxplus-export-strategy", Export, made.write(tmp_path), "tr-eur", START)
    assert output.members("2018-05-07") - output.members(START) == {"G01"}


@pytest.mark.parametrize("variant", VARIANTS)
def test_family(germany, variant):
    output = compared("daxplus-family", Family, germany, variant, START)
    assert output.members(START) == set(IDS) - {"G09", "G11"}
    assert output.members(REVIEW) == set(IDS) - {"G09", "G11", "G03", "G04"}
    assert output.weights(START)["G00"] == pytest.approx(0.1)
    assert day("2018-07-17") in output.factors


@pytest.mark.parametrize("variant", VARIANTS)
def test_family_30(germany, variant):
    output = compared("daxplus-family-30", Family30, germany, variant, START)
    review = output.review(REVIEW)
    assert len(output.members(REVIEW)) == 30
    assert review["G06"]["selected"] == "true"
    assert "below EUR 500,000" in review["G05"]["reason"]
    assert "turnover is unknown" in review["G07"]["reason"]
    assert "family" in review["G09"]["reason"]


@pytest.mark.parametrize(
    ("rule", "column"),
    [
        ("daxplus-export-strategy", "export_share"),
        ("daxplus-family", "family_stake"),
        ("daxplus-family", "family_on_board"),
        (SEASONAL, "free_float"),
        (SEASONAL, "shares"),
    ],
)
def test_a_missing_attribute_is_an_error(germany, tmp_path, rule, column):
    folder = edited(
        germany, tmp_path / "data", "reference", lambda r: r | {column: ""} if r["id"] == "G10" else r
    )
    message = refusal(rule, folder, START)
    assert f"`{column}`" in message
    assert "G10" in message
