"""Each recipe of the manual's page, on a synthetic market that is small enough to work out by hand."""

from math import log
from statistics import stdev

import pytest

from indexsmith.bundle import DOCS
from support.manual import blocks
from support.selecting import REVIEW, START, Outcome, days, market, published

RECIPES = {title: text for _, title, text in blocks(DOCS / "cookbook/selection.md") if title}
ACTIONS = "ex_date,id,type,amount,old_shares,new_shares\n"


@pytest.fixture
def recipe(tmp_path):
    def run(name, closes, columns=None, more="", **tables):
        for title, text in RECIPES.items():
            (tmp_path / title).write_text(text)
        (tmp_path / "changed.yaml").write_text(f"id: changed\nextends: {name}\n{more}")
        path = tmp_path / f"{'changed' if more else name}.yaml"
        return Outcome(path, market(tmp_path, closes, columns, **tables))

    return run


def by_id(ids, *values):
    return dict(zip(ids.split(), values, strict=True))


def test_a_member_within_the_rank_buffer_keeps_its_seat(recipe):
    closes = {START: by_id("A B C D", 40, 30, 20, 10), REVIEW: by_id("A B C D", 40, 30, 20, 25)}
    assert recipe("rank-buffer", closes).members(REVIEW) == "A B C"


def test_a_member_that_falls_behind_stays_for_one_review(recipe):
    fallen = by_id("A B C D", 40, 30, 20, 25)
    outcome = recipe("second-chance", {START: fallen | {"D": 10}, REVIEW: fallen, "2024-09-20": fallen})
    assert [outcome.members(day) for day in (REVIEW, "2024-09-20")] == ["A B C", "A B D"]


def test_coverage_with_buffers(recipe):
    """In June the shares ahead are 0, 30, 50, 65, 75, 81, 86, 90.5, 94 and 97%."""
    ids = "A B C D E F G H I J"
    closes = {
        START: by_id(ids, 150, 150, 150, 150, 10, 10, 150, 10, 10, 150),
        REVIEW: by_id(ids, 300, 200, 150, 100, 60, 50, 45, 35, 30, 30),
    }
    outcome = recipe("coverage", closes)
    assert outcome.members(START) == "A B C D G J"
    assert outcome.members(REVIEW) == "A B C D E G"


def test_coverage_is_exact_at_its_threshold(recipe):
    """A and B hold exactly 80%, although 0.7 + 0.1 is below 0.8 in floating point."""
    ids = "A B C D"
    outcome = recipe("coverage", {START: by_id(ids, 0.7, 0.1, 0.1, 0.1)}, {"shares": by_id(ids, 1, 1, 1, 1)})
    assert outcome.members() == "A B"


def test_coverage_counts_the_listings_of_a_company_together_and_each_country_apart(recipe):
    ids = "A1 A2 B C D"
    columns = {"company": by_id(ids, *"AABCD"), "country": by_id(ids, "DE", "DE", "DE", "FR", "FR")}
    more = "definitions: {coverage_market: country}"
    assert recipe("coverage", {START: by_id(ids, 82, 3, 15, 2, 1)}, columns, more).members() == "A1 A2 C D"


def test_a_size_segment(recipe):
    """The shares ahead are 0, 50, 70, 80, 88 and 95%."""
    ids = "A B C D E F"
    columns = {"country": dict.fromkeys(ids.split(), "DE")}
    assert recipe("mid-caps", {START: by_id(ids, 50, 20, 10, 8, 7, 5)}, columns).members() == "C D"


def test_a_threshold_from_one_exchange(recipe):
    """The median of A and B is 30."""
    ids = "A B C D E"
    columns = {"exchange": by_id(ids, "XNYS", "XNYS", "XNAS", "XNAS", "XNAS")}
    assert recipe("above-median", {START: by_id(ids, 40, 20, 31, 30, 1)}, columns).members() == "A C"


def test_every_listing_of_the_largest_companies(recipe):
    """A is capped at 38%, and B and C share the other 62% as 50 to 40."""
    ids = "A1 A2 B C D"
    outcome = recipe(
        "all-listings", {START: by_id(ids, 30, 30, 50, 40, 35)}, {"company": by_id(ids, *"AABCD")}
    )
    assert outcome.weights() == published(A1="19/100", A2="19/100", B="31/90", C="62/225")
    assert outcome.review("rank") == by_id(ids, "1", "1", "2", "3", "4")
    assert not outcome.warnings


def test_one_listing_for_each_company(recipe):
    """A1 has the higher mean turnover, through one large day, and A2 the higher median."""
    usual = {id_: {"close": 10, "turnover": turnover} for id_, turnover in by_id("A1 A2 B", 5, 6, 1).items()}
    closes = dict.fromkeys(days("2023-12-01", START), usual)
    closes[START] = usual | {"A1": {"close": 10, "turnover": 10_000}}
    assert recipe("one-listing", closes, {"company": by_id("A1 A2 B", *"AAB")}).members() == "A2 B"


QUALITY = "A B C D E G H I"
ROE = {"roe": by_id(QUALITY, 9, 7, 5, 5, 4, 4, 4, 2)}
EQUAL = dict.fromkeys(QUALITY.split(), 100)


def test_the_score_over_the_universe_tilts_the_weights(recipe):
    """The mean is 5 and the deviation 2, so A scores 3 and B 2."""
    assert recipe("quality", {START: EQUAL}, ROE).weights() == published(A="3/5", B="2/5")


def test_the_score_of_the_review_holds_at_a_later_chaining(recipe):
    more = "schedule: {review: {from: rebalancing, months: [march]}}\nselection: {at: review}"
    closes = {START: EQUAL, REVIEW: EQUAL | {"B": 200}}
    outcome = recipe("quality", closes, ROE, more, reference="date,id,roe\n2024-05-02,A,0")
    assert outcome.weights(REVIEW) == published(A="3/7", B="4/7")


def test_winsorising_pulls_in_the_outliers(recipe):
    """1, 2, 3, 4 and 100 become 2, 2, 3, 4 and 4, so D and E have the same score."""
    ids = "A B C D E"
    columns, more = {"roe": by_id(ids, 1, 2, 3, 4, 100)}, "parameters: {winsorised_share: 25%}"
    outcome = recipe("quality", {START: dict.fromkeys(ids.split(), 100)}, columns, more)
    assert outcome.weights() == published(D="1/2", E="1/2")


def test_the_mean_of_the_available_scores(recipe):
    """The scores for earnings are -1 and 1 for A and B, and those for book value 1 and -1 for A and C."""
    columns = {"earnings_yield": {"A": 1, "B": 3}, "book_yield": {"A": 8, "C": 2}}
    outcome = recipe("value", {START: dict.fromkeys("ABCD", 10)}, columns)
    assert outcome.review("rank") == by_id("A B C D", "2", "1", "3", "")


def test_sector_neutral_picks(recipe):
    """Banks hold 60% of the candidates' value, which A and C share as 10 to 30."""
    ids = "A B C D E"
    columns = {"sector": by_id(ids, *["banks"] * 3, *["tech"] * 2), "rating": by_id(ids, 9, 1, 8, 2, 3)}
    outcome = recipe("sector-neutral", {START: by_id(ids, 10, 20, 30, 35, 5)}, columns)
    assert outcome.weights() == published(A="15/100", C="45/100", E="40/100")


@pytest.mark.parametrize(
    ("more", "chosen"), [("", "A"), ("definitions: {momentum_price: total_return_price}", "B")]
)
def test_momentum_across_a_split_and_a_dividend(recipe, more, chosen):
    """A gains 60 * 2 / 100 - 1 = 20%. B gains 15%, or 115 / 90 - 1 = 27.8% with its dividend."""
    closes = {
        "2023-02-15": {"A": 100, "B": 100},
        "2023-08-01": {"A": 50, "B": 90},
        "2024-02-15": {"A": 60, "B": 115},
        START: {"A": 60, "B": 115},
    }
    actions = ACTIONS + "2023-08-01,A,split,,1,2\n2023-08-01,B,dividend,10,,"
    assert recipe("momentum", closes, more=more, actions=actions).members() == chosen


def test_low_volatility_of_weekly_returns(recipe):
    paths = {"A": [100, 101, 100, 101, 100], "B": [100, 102, 100, 102, 100], "C": [100, 110, 100, 110, 100]}
    fridays = ["2024-02-16", "2024-02-23", "2024-03-01", "2024-03-08", START]
    closes = {day: {id_: path[n] for id_, path in paths.items()} for n, day in enumerate(fridays)}
    a, b = (1 / stdev([rise, 1 / (1 + rise) - 1] * 2) for rise in (0.01, 0.02))
    weights = recipe("low-volatility", closes).weights()
    assert weights == {"A": pytest.approx(a / (a + b)), "B": pytest.approx(b / (a + b))}


def test_low_volatility_of_daily_returns(recipe):
    dates = days("2024-02-01", START)
    closes = {day: {"A": 100 + n % 2, "B": 100 + n % 2 * 3, "C": 9 + n % 2} for n, day in enumerate(dates)}
    more = "definitions: {weekly_return: null, volatility: 'stdev_over(log_return, volatility_window)'}"
    weights = recipe("low-volatility", closes, more=more).weights()
    assert weights["A"] / weights["B"] == pytest.approx(log(1.03) / log(1.01))


def test_high_beta(recipe):
    """Each price is a power of the benchmark, and that power is its beta."""
    levels = {day: 1 + n % 3 / 10 for n, day in enumerate(days("2024-02-01", START))}
    closes = {day: {f"P{n}": round(level**n, 6) for n in (1, 2, 3)} for day, level in levels.items()}
    series = [{"date": day, "id": "MARKET", "value": level} for day, level in levels.items()]
    assert recipe("high-beta", closes, series=series).weights() == published(P2="2/5", P3="3/5")


def test_rising_dividends_for_a_share_as_it_is_today(recipe):
    """SPLIT paid 0.5, 0.55, 0.6 and 0.65 on today's share, and REV 10, 11, 5 and 5.5."""
    paid = {"UP": (1, 1.1, 1.2, 1.3), "SPLIT": (1, 1.1, 0.6, 0.65), "CUT": (1, 1.1, 0.9, 1)}
    paid |= {"REV": (1, 1.1, 5, 5.5), "NEW": (0, 1, 2, 3), "FLAT": (1, 2, 3, 3)}
    rows = [f"{2020 + n}-05-04,{id_},dividend,{x},," for id_ in paid for n, x in enumerate(paid[id_]) if x]
    actions = ACTIONS + "\n".join([*rows, "2022-01-10,SPLIT,split,,1,2", "2022-01-10,REV,split,,10,1"])
    outcome = recipe("rising-dividends", {START: dict.fromkeys(paid, 100)}, actions=actions)
    assert outcome.weights() == published(UP="1/2", SPLIT="1/2")


def test_the_child_of_a_calculated_index(recipe):
    """The parent keeps B in June through its buffer, so C, which then gains 10%, never reaches the child."""
    ids = "A B C D"
    closes = {START: by_id(ids, 100, 90, 80, 10), REVIEW: by_id(ids, 100, 70, 80, 10)}
    closes["2024-06-24"] = by_id(ids, 100, 70, 88, 10)
    outcome = recipe("child", closes, {"clean": by_id(ids, "true", "false", "true", "true")})
    assert (outcome.members(START), outcome.members(REVIEW)) == ("A", "A")
    assert outcome.rows("levels")[-1]["level"] == "1000.00"


def test_seasoning_and_monthly_liquidity(recipe):
    """The floor is half a share a day. ONCE reaches it in the last month only, and NEW is listed too late."""

    def row(day):
        volumes = {"ALWAYS": 1, "TWICE": int(day > "2024-01-15"), "ONCE": int(day > "2024-02-15")}
        volumes |= {"NEW": 9} if day > "2024-01-01" else {}
        return {id_: {"close": 10, "volume": volume} for id_, volume in volumes.items()}

    assert (
        recipe("seasoned", {day: row(day) for day in days("2023-12-01", START)}).members() == "ALWAYS TWICE"
    )
