import dataclasses
import importlib
import json
import pkgutil
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexsmith.bundle import DOCS, SCHEMAS
from indexsmith.days import to_day
from indexsmith.errors import Location
from indexsmith.language import AGGREGATES, GENERAL, TRAILING, Checker, Context, Scope, Symbol
from indexsmith.language.parser import parse
from indexsmith.rulebook import RuleLoader, basket, catalogue_paths, derived, rules
from indexsmith.rulebook.basket_vocabulary import basket_vocabulary
from indexsmith.rulebook.counts import counts_give_weights
from indexsmith.rulebook.derived_vocabulary import OPTIONS
from indexsmith.site import language_reference
from indexsmith.site.format_reference import format_reference
from indexsmith.site.guide import guide
from indexsmith.site.logic import opposite
from support.manual import blocks
from support.pages import guide_of, text_of, variation
from support.running import write_rule


@pytest.fixture(scope="module")
def methodologies():
    return RuleLoader().load(list(catalogue_paths()))


def recipes(folder):
    """The indices of the cookbook, which use the keys that the catalogue does not."""
    for page in sorted((DOCS / "cookbook").glob("*.md")):
        for _, title, text in blocks(page):
            if title.endswith(".yaml"):
                write_rule(folder / page.stem, text, title.removesuffix(".yaml"))
        if (folder / page.stem).is_dir():
            yield from RuleLoader().load(folder / page.stem)


def test_the_guides_read_every_part_of_the_rules(methodologies, monkeypatch, tmp_path):
    """A key that is added to the format fails here until the guides say it."""
    sections = [
        importlib.import_module(f"{basket.__name__}.{each.name}")
        for each in pkgutil.iter_modules(basket.__path__)
    ]
    kinds = {
        kind
        for module in (*sections, derived, rules)
        for kind in vars(module).values()
        if dataclasses.is_dataclass(kind) and kind.__module__ == module.__name__
    } - {rules.Citation}
    read, methodologies = set(), [*methodologies, *recipes(tmp_path)]

    def noting(self, name):
        read.update((kind.__name__, name) for kind in type(self).__mro__)
        return object.__getattribute__(self, name)

    monkeypatch.setattr("indexsmith.site.guide.requirements_of", lambda *series: [])  # it reads everything
    for kind in kinds:
        monkeypatch.setattr(kind, "__getattribute__", noting)
    for methodology in methodologies:
        guide(methodology, None, to_day("2024-06-03"))
    unread = {(kind.__name__, field.name) for kind in kinds for field in dataclasses.fields(kind)} - read
    words_of_messages = {
        ("Filter", "reason"),
        ("Trigger", "report"),
        ("Treatment", "warning"),
        ("Input", "location"),
    }
    # The calendars are read from the document.
    assert unread == words_of_messages | {("DerivedRules", "calendars")}


def test_every_guide_has_its_codes_amendments_and_interpretations(methodologies):
    for methodology in methodologies:
        text = text_of(guide(methodology, None, to_day("2024-06-03")))
        wanted = [code for series in methodology.series.values() for code in (series.isin, series.alpha)]
        wanted += [amendment.summary for amendment in methodology.amendments]
        waiting = [methodology.document.without("parameters", "definitions", "data", "amendments")]
        while waiting:
            node = waiting.pop()
            if isinstance(node, dict):
                wanted.append(" ".join((node.get("interpretation") or "").replace("`", "").split()))
                waiting += node.values()
            elif isinstance(node, list):
                waiting += node
        assert [each for each in wanted if each not in text] == [], methodology.id


@pytest.mark.parametrize(
    ("index", "sentence"),
    [
        ("divdax", "The members are chosen at the close of the review day (the third Friday of September)."),
        ("divdax", "ranked by dividend yield (highest first)"),
        ("divdax", "The first 15 become members."),
        ("divdax", "Dividend In performance variants only."),
        ("divdax", "Chaining 15 Mar, 21 Jun, 20 Sep, 20 Dec 21 Mar, 20 Jun, 19 Sep, 19 Dec"),
        ("dax", "Weighting: before No company weighs more than 15%"),
        ("dax", "Weighting: from then on No company weighs more than 10%"),
        ("world-luxury", "Its country is not RU."),
        ("world-luxury", "the fixing day (6 trading days before the chaining day)"),
        ("daxglobal-bric", "The excess goes to the others of the same country"),
        ("daxglobal-bric", "tr-eur, tr-usd and tr-gbp The level is published at the close only."),
        ("daxglobal-asia", "By country: CN 0%, HK 0%, ID 15%"),
        ("daxplus-seasonal-strategy", "When the day is in August or September, the last level is published"),
        ("vontobel-luxury", "The members are weighted equally."),
        ("shortdax-x2", "The leverage factor. Here: −2."),
        ("levdax-x2", "Inputs: pr-eur Ut The DAX price index. It is the series DAXK"),
        ("daxplus-covered-call", "On the roll day the hours end at 13:00."),
    ],
)
def test_sentences_of_the_catalogue(index, sentence):
    assert sentence in text_of(guide_of(index))


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("market_value >= 1.5e9", "its market value is at least 1.5 billion"),
        ("price < 1234567.5", "its price is below 1,234,567.5"),
        ("free_float > cap", "its free float is above 10%"),
        (
            'not (price > 1 and country in ["DE", "AT"])',
            "its price is at most 1 or its country is not DE or AT",
        ),
        (
            "is_member or price > 1 and not ended",
            "it is a member already, or (its price is above 1 and its listing has not ended)",
        ),
        ("not (price > 1 otherwise false)", "its price is at most 1 (missing data counts as yes)"),
        ("limit_distributions and not round_rights and is_member", "it is a member already"),
        (
            "mean_over(volume, 2 * 5 trading days) > 0",
            "the daily average of its volume over the last 10 trading days is above 0",
        ),
        (
            "rank(price desc per sector) <= 3",
            "its rank within its sector by price (highest first) is at most 3",
        ),
        ('not has_action("insolvency", 1 year)', "no insolvency has become known in the last 1 year"),
        ("date < 2020-03-01", "the day is before 1 March 2020"),
        ("price * 2 > 3", "price⋅2 is above 3"),
    ],
)
def test_conditions_in_words(tmp_path, condition, words):
    text = variation(tmp_path, "dax", f"selection:\n  where: {json.dumps(condition)}")
    assert f"An instrument is a candidate if {words}. " in text


def test_an_edited_formula_is_the_one_that_is_typeset(tmp_path):
    text = variation(tmp_path, "dax", "level:\n  formula: K * sum(p * q * c) / 77")
    assert "level=K⋅∑ipi⋅qi⋅ci77 " in text
    assert "The chaining factor." in text


def test_weights_that_the_counts_ignore_are_not_claimed(tmp_path, methodologies):
    assert all(
        counts_give_weights(version)
        for methodology in methodologies
        if methodology.kind == "basket"
        for version in next(iter(methodology.series.values())).versions
    )
    text = variation(tmp_path, "dax", "weighting: {by: 1}")  # the inherited count is still that of the shares
    assert "weighted equally" not in text
    assert "No company weighs more than 10% in the target weights." in text
    text = variation(tmp_path, "dax", "weighting: {by: 1, count: weight / price / free_float}")
    assert "The members are weighted equally." in text


def test_an_amendment_that_only_reorders_the_caps_is_shown(tmp_path):
    text = variation(
        tmp_path,
        "divdax",
        """
        weighting: {caps: [{each: sector, limit: 40%}, {each: company, limit: 10%}]}
        amendments:
          - effective: 2020-01-01
            summary: The order changes.
            set: {weighting: {caps: [{each: company, limit: 10%}, {each: sector, limit: 40%}]}}
        """,
    )
    after = text[text.index("Weighting: from then on") :]
    assert after.index("No company") < after.index("No sector")


CONDITIONS = st.recursive(
    st.sampled_from(["a", "true", "x < 1", "x <= 1", "x = 1", "x > 1", "x >= 1", "x != 1", "x in [0, 1]"]),
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from(["and", "or", "otherwise"]), inner),
        st.builds("(if {} then {} else {})".format, inner, inner, inner),
        inner.map("(not {})".format),
    ),
    max_leaves=6,
)


@given(CONDITIONS)
def test_the_opposite_of_a_condition_holds_where_it_does_not(text):
    context = Context("a test", {"a": Symbol("condition", ""), "x": Symbol("number", "")}, {})
    checker = Checker({})
    condition = checker.formula(text, Location("test"), context, "condition")
    assert not checker.faults
    for a, x in product((True, False), map(parse, "012")):
        scope = Scope(0, None)
        scope.get = {"a": a, "x": x.value}.get
        assert condition.part(opposite(condition.tree), scope) == (not condition.evaluate(scope))


def test_the_format_reference_has_every_description_of_the_schemas():
    text, waiting = (
        text_of(format_reference()),
        [json.loads(p.read_text("utf-8")) for p in SCHEMAS.glob("*.json")],
    )
    descriptions = set()
    while waiting:
        node = waiting.pop()
        if isinstance(node, dict) and isinstance(node.get("description"), str):
            descriptions.add(node["description"].replace("`", ""))
        waiting += node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    assert len(descriptions) > 100
    assert [each for each in descriptions if each not in text] == []


def test_the_language_reference_has_every_function_and_name():
    text = text_of(language_reference.language_reference())
    contexts = basket_vocabulary({}, ()).every()
    tables = [GENERAL, AGGREGATES, TRAILING, OPTIONS, *(context.functions for context in contexts)]
    assert [each.name for table in tables for each in table.values() if each.signature not in text] == []
    symbols = [symbol for context in contexts for symbol in context.names.values()]
    assert [each for each in symbols if each.about.replace("`", "") not in text] == []
    for kind, examples in language_reference.VALUES.items():
        assert {getattr(parse(example), "kind", "list") for example in examples} == {kind}


def test_a_condition_inside_a_like_one_needs_no_brackets(tmp_path):
    rule = "definitions: {fit: price > 1 and volume > 2}\nselection: {where: is_member and fit}"
    words = "it is a member already, and its price is above 1, and its volume is above 2."
    assert words in variation(tmp_path, "dax", rule)


def test_with_limits_the_members_are_not_said_to_be_the_first(tmp_path):
    text = variation(tmp_path, "divdax", "selection: {limits: [{per: sector, take: 2}]}")
    assert "The index has 15 seats, which are filled in order of rank." in text
    assert "passed over if its group is full. No sector has more than 2 members." in text


def test_a_legend_has_no_letter_that_its_chapter_does_not_show(tmp_path):
    chapter = variation(tmp_path, "divdax", "").split("## Changes between reviews")[1].split("## ")[0]
    assert "its dividend yield is above 0" in chapter
    assert "The last close before the ex-date" not in chapter


@pytest.mark.parametrize(
    ("parent", "is_sold", "goes_into_parent"),
    [
        ("dax", True, True),
        ("price-weighted", True, False),
        ("modern-all-share", False, False),
        ("[dax, blocks/spin-offs-kept]", False, False),
    ],
)
def test_what_becomes_of_a_spun_off_company(tmp_path, parent, is_sold, goes_into_parent):
    text = variation(tmp_path, parent, "")
    assert ("It leaves at that close" in text, "into its parent" in text) == (is_sold, goes_into_parent)
    assert ("The new company stays" in text) != is_sold


def test_when_counts_change_between_reviews(tmp_path):
    sale = "changes: {sale: {after: [spun off]}}"
    text = variation(tmp_path, "modern-all-share", sale)
    assert "A value of the reference data takes effect at the close of its date." in text
    assert "For a new company this takes effect at the close of the ex-date." in text
    assert "a rights issue counts as taken up in full." in text


def test_a_step_of_capping_says_whose_weights_it_compares(tmp_path):
    assert "the weights of each company as a whole" in variation(tmp_path, "two-stage-capped", "")
    assert "as a whole" not in variation(tmp_path, "capped-all-share", "")


def test_each_phase_has_its_cost(tmp_path):
    text = variation(tmp_path, "capped-all-share", "weighting: {cost: 0.1%, phasing: {phases: 3}}")
    assert "after the close of each phase" in text
