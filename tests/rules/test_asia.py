import re
from collections import Counter
from functools import partial

import pytest

from support.comparing import compared, edited, refusal
from support.reference.arithmetic import totals
from support.reference.daxglobal import Asia, AsiaSector
from support.reference.synthetic import Synthetic

START, REVIEW = "2018-03-16", "2018-09-21"
GDP = {"CN": 400, "IN": 163, "KR": 148, "ID": 82, "TW": 70, "TH": 47, "HK": 35, "MY": 29, "SG": 28, "PH": 8}
SECTORS = {
    "basic-resources": "Basic Resources",
    "construction-materials": "Construction & Materials",
    "financial-services": "Financial Services",
    "food-beverages": "Food & Beverages",
    "infrastructure-transportation": "Infrastructure/Transportation",
    "oil-gas": "Oil & Gas",
    "technology-telecommunication": "Technology/Telecommunication",
}


@pytest.fixture(scope="module")
def asia(tmp_path_factory):
    made = Synthetic("2018-01-02", "2019-01-15")
    others = list(SECTORS.values())
    for country, gdp in GDP.items():
        made.row("gdp", date="2017-01-01", country=country, gdp=gdp)
        currency = {"CN": "HKD", "HK": "HKD", "KR": "KRW"}.get(country, "USD")
        listing = {"CN": "H-share", "IN": "ADR"}.get(country, "share")
        for n in range(gdp // 25 + 3):
            sector = "Utilities" if n < 2 else others[n % 7]
            size = 2e10 * made.random.uniform(0.9, 1.1) * 0.9**n
            made.company(f"{country}{n:02}", size, currency, country=country, listing=listing, sector=sector)
    large = {"sector": "Utilities", "size": 9e10}
    made.company("SG-MILLION", turnover=1e6, country="SG", listing="share", **large)
    made.company("SG-THIN", turnover=999_999, country="SG", listing="share", **large)
    made.company("SG-UNKNOWN", turnover=None, country="SG", listing="share", **large)
    made.company("IN-GDR", country="IN", listing="GDR", **large)
    made.company("JP-SHARE", country="JP", listing="share", **large)
    made.row("gdp", date="2018-05-01", country="TW", gdp=95)
    made.usual_actions(["CN00", "ID00", "KR00", "TH00", "TW00", "IN00"], "2018-07-02", "2018-12-14")
    made.action("2018-11-07", "KR01", "merger", new_id="KR07")
    return made.write(tmp_path_factory.mktemp("asia"))


@pytest.mark.parametrize("variant", ["pr-eur", "tr-usd", "tr-gbp"])
def test_asia(asia, variant):
    output = compared("daxglobal-asia", Asia, asia, variant, START)
    before, after = (Counter(id_[:2] for id_ in output.members(each)) for each in (START, REVIEW))
    assert before.total() == after.total() == 40
    assert before["PH"] == 1
    assert after["TW"] > before["TW"]
    assert totals(output.weights(REVIEW), lambda id_: id_[:2])["CN"] == pytest.approx(0.3)


@pytest.mark.parametrize("variant", ["tr-eur", "pr-usd"])
def test_a_sector_index(asia, variant):
    reference = partial(AsiaSector, sector="Utilities")
    output = compared("daxglobal-asia-utilities", reference, asia, variant, START)
    assert list(output.weights(REVIEW).values()) == pytest.approx([1 / 15] * 15)
    review = output.review(REVIEW)
    assert review["SG-MILLION"]["selected"] == "true"
    assert "below EUR 1 million" in review["SG-THIN"]["reason"]
    assert "turnover is unknown" in review["SG-UNKNOWN"]["reason"]
    assert "kind of security" in review["IN-GDR"]["reason"]


@pytest.mark.parametrize(("name", "sector"), SECTORS.items())
def test_each_other_sector_index(tmp_path, name, sector):
    """Seventeen companies for the 15 seats, of which the smallest grows into one."""
    made, countries = Synthetic("2018-03-01", "2018-10-05"), ["KR", "TW", "ID", "TH", "SG", "HK"]
    ids = [f"S{n:02}" for n in range(17)]
    for n, id_ in enumerate(ids):
        facts = {"country": countries[n % 6], "listing": "share", "sector": sector}
        made.company(id_, 2e10 * 0.85**n, ("KRW", "USD", "HKD")[n % 3], drift=0.008 * (n == 16), **facts)
    made.company("OTHER", 9e10, country="SG", listing="share", sector="Utilities")
    made.usual_actions(ids, "2018-07-02", "2018-09-28")
    market, reference = made.write(tmp_path), partial(AsiaSector, sector=sector)
    for variant in ("tr-usd", "pr-eur"):
        output = compared(f"daxglobal-asia-{name}", reference, market, variant, START)
    assert "S16" in output.members(REVIEW) - output.members(START)


def test_a_missing_gdp_is_an_error(asia, tmp_path):
    folder = edited(asia, tmp_path / "data", "gdp", lambda row: None if row["country"] == "TH" else row)
    message = refusal("daxglobal-asia", folder, START)
    assert "gdp" in message
    assert re.search(r"\bTH\b", message)


def test_the_seats_that_a_country_cannot_fill_go_to_the_others(tmp_path):
    """India's fifth of the GDP would give it 8 seats. It has 3, and the other 37 go as 18.5, 11.1 and 7.4."""
    made = Synthetic("2018-03-01", "2018-03-20")
    for country, gdp, count in (("IN", 20, 3), ("KR", 40, 25), ("TW", 24, 15), ("SG", 16, 15)):
        made.row("gdp", date="2017-01-01", country=country, gdp=gdp)
        for n in range(count):
            made.company(
                f"{country}{n:02}", 2e10, country=country, listing="ADR" if country == "IN" else "share"
            )
    output = compared("daxglobal-asia", Asia, made.write(tmp_path), "pr-eur", START)
    assert Counter(id_[:2] for id_ in output.members(START)) == {"IN": 3, "KR": 19, "TW": 11, "SG": 7}
