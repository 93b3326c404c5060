from collections import Counter

import pytest

from support.comparing import compared, edited, refusal
from support.reference.arithmetic import totals
from support.reference.daxglobal import AlternativeEnergy, Bric, India, Russia
from support.reference.days import day
from support.reference.synthetic import Synthetic

START, REVIEW = "2018-06-15", "2018-09-21"
VARIANTS = ["pr-eur", "tr-usd", "tr-gbp"]


def from_july(before, after):
    return lambda today: before if today < day("2018-07-01") else after


@pytest.fixture(scope="module")
def emerging(tmp_path_factory):
    """Turnover rises with a company's number, and size falls. Russia is over 35% of BRIC."""
    made = Synthetic("2018-03-01", "2019-01-15")
    for country, number, scale in [("IN", 28, 1), ("RU", 18, 4), ("BR", 12, 1), ("CN", 12, 1.2)]:
        for n in range(number):
            currency, exchange, listing = [("USD", "XNYS", "ADR"), ("GBX", "XLON", "GDR")][n % 2]
            if country == "CN":
                currency, exchange, listing = "HKD", "XHKG", ["H-share", "red chip"][n % 2]
            size = scale * (9e10 if n == 3 else 2e10 * 0.88**n)
            turnover = from_july(1e5, 9e7) if n == 0 else 2e6 * 1.1**n
            made.company(
                f"{country}{n:02}",
                size,
                currency,
                turnover,
                country=country,
                exchange=exchange,
                listing=listing,
            )
    for country in ("IN", "RU"):
        receipt = {"country": country, "listing": "ADR"}
        made.company(f"{country}-NASDAQ", 5e9, "USD", 8e7, exchange="XNAS", **receipt)
        made.company(f"{country}-PARIS", 5e10, "EUR", 8e7, exchange="XPAR", **receipt)
        made.company(f"{country}-UNKNOWN", 5e10, "USD", None, exchange="XNYS", **receipt)
        made.company(f"{country}-SHARE", 5e10, "USD", 8e7, exchange="XNYS", country=country, listing="share")
        made.usual_actions([f"{country}{n:02}" for n in range(4, 10)], "2018-07-02", "2018-12-14")
    # EUR 800,000 is written as exactly USD 1 million.
    made.company("RU-MILLION", 5e10, "USD", 8e5, country="RU", exchange="XNYS", listing="ADR")
    made.action("2018-08-08", "RU02", "delisting")
    made.action("2018-11-07", "BR02", "merger", new_id="BR11")
    return made.write(tmp_path_factory.mktemp("emerging"))


@pytest.mark.parametrize("variant", VARIANTS)
def test_india(emerging, variant):
    output = compared("dbix-india", India, emerging, variant, START)
    assert output.members(START) == {"IN-NASDAQ", *(f"IN{n:02}" for n in range(4, 28))}
    assert output.members(REVIEW) - output.members(START) == {"IN00"}
    assert max(output.weights(REVIEW).values()) == pytest.approx(0.15)


@pytest.mark.parametrize("variant", VARIANTS)
def test_russia(emerging, variant):
    output = compared("daxglobal-russia", Russia, emerging, variant, START)
    assert output.members(START) == {f"RU{n:02}" for n in range(1, 18)}
    assert output.weights(START)["RU03"] == pytest.approx(0.1)
    # The market has holidays, and rights issues with no later share count.
    expected = ("of the weight are missing", "`stale_closes`", "before the rights issue")
    assert [each for each in output.warnings if not any(words in each for words in expected)] == []
    words = {
        "NASDAQ": "exchanges",
        "SHARE": "not a depositary",
        "UNKNOWN": "is unknown",
        "MILLION": "not over",
    }
    assert all(word in output.review(START)[f"RU-{name}"]["reason"] for name, word in words.items())


@pytest.mark.parametrize("variant", VARIANTS)
def test_bric(emerging, variant):
    output = compared("daxglobal-bric", Bric, emerging, variant, START)
    weights = output.weights(REVIEW)
    assert Counter(id_[:2] for id_ in weights) == dict.fromkeys(["BR", "RU", "IN", "CN"], 10)
    assert totals(weights, lambda id_: id_[:2])["RU"] == pytest.approx(0.35)
    assert weights["RU03"] == pytest.approx(0.1)
    assert "BR00" in output.members(REVIEW) - output.members(START)


def test_a_missing_kind_of_listing_is_an_error(emerging, tmp_path):
    folder = edited(
        emerging, tmp_path / "data", "instruments", lambda r: r | {"listing": ""} if r["id"] == "IN07" else r
    )
    message = refusal("dbix-india", folder, START)
    assert "`listing`" in message
    assert "IN07" in message


@pytest.fixture(scope="module")
def energy(tmp_path_factory):
    """Size falls with a company's number. E3 grows on the day of the ranking, and G3 a day too late."""
    made = Synthetic("2017-06-01", "2019-01-15")
    currencies = ["EUR", "USD", "GBX", "JPY", "CHF"]
    for s, sector in enumerate(AlternativeEnergy.sectors):
        # The rank sums in Solar are 2, 4, 8, 8 and 8, so turnover decides.
        turnovers = {"Wind": [4, 2, 5, 1, 3], "Solar": [5, 4, 1, 2, 3]}.get(sector, [4, 3, 2, 1, 5])
        for n, turnover in enumerate(turnovers):
            made.company(
                f"{sector[0]}{n}",
                (s + 1) * 2e10 * 0.4**n,
                currencies[(s + n) % 5],
                turnover * 1e6,
                sector=sector,
            )
    made.company("COAL", 9e10, sector="Coal")
    made.row("reference", date="2018-08-31", id="E3", shares=10**10)
    made.row("reference", date="2018-09-03", id="G3", shares=10**10)
    made.usual_actions(["E0", "G0", "N0", "S0", "W0", "W1"], "2018-01-02", "2018-12-14")
    return made.write(tmp_path_factory.mktemp("energy"))


@pytest.mark.parametrize("variant", VARIANTS)
def test_alternative_energy(energy, variant):
    output = compared("daxglobal-alternative-energy", AlternativeEnergy, energy, variant, "2017-09-15")
    weights = output.weights(REVIEW)
    assert totals(weights, lambda id_: id_[0]) == pytest.approx(dict.fromkeys("EGNSW", 0.2))
    assert {id_ for id_ in weights if id_[0] == "S"} == {"S0", "S1", "S4"}
    assert "G3" not in weights
