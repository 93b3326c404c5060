"""Typical slips. The message names the line, and holds what is needed to mend it."""

import pytest

from indexsmith.api.checking import check
from support.running import indexsmith

TAKE, BY, CAPS = "  take: size", "by: free_float_value", "caps: [{each: company, limit: cap}]"


def added(line):
    return "base: {", f"{line}\nbase: {{"


def where(formula):
    return "  rank:", f"  where: {formula}\n  rank:"


def amended(*amendments):
    return added(f"amendments: [{', '.join(amendments)}]")


SLIPS = {
    "equal weights in a word": (BY, "by: equal", "write `by: 1`"),
    "an earlier value by subscript": (BY, "by: price[-1]", "as_of"),
    "a product without its sign": (BY, "by: price (1 + free_float)", "To multiply"),
    # YAML
    "a tab": (TAKE, "\ttake: size", "spaces, not tabs"),
    "one space too many": (TAKE, "   take: size", "must line up"),
    "no indentation": (TAKE, "take: size", "it may stand under `selection`|belongs under `selection`"),
    "no space after the colon": (TAKE, "  take:size", "space after the colon"),
    "the same in braces": ("limit: cap}", "limit:cap}", "space after the colon"),
    "a key twice": (TAKE, "  rank: [price]", "`rank` is given twice, first on line 25"),
    "a colon in a text": ("summary: The largest", "summary: Note: the largest", "put quotes round"),
    "a formula that begins with a text": (*where('"DE" = country'), "other kind of quotes"),
    "quotes left open": ("summary: The largest", "summary: 'The largest", "Close the quotes"),
    "a comma in braces": ("limit: cap}", "limit: min(cap, 10%)}", "put quotes round a formula"),
    "a decimal comma": ("value: 40%", "value: 0,4", "write numbers as `1000` or `0.5`"),
    "a pasted no-break space": ("base: {", "\xa0base: {", "invisible character U+00A0"),
    # Keys and values
    "a misspelt key": ("weighting:", "weigthing:", "Did you mean `weighting`?"),
    "no list": ("[free_float_value desc]", "price desc", "Put it in brackets: `[price desc]`"),
    "a cap without its limit": (", limit: cap}", "}", "needs `limit`"),
    "a cap without the percent sign": ("limit: cap}", "limit: 10}", "`10%`"),
    "a German date": ("2024-03-15", "15.03.2024", "For example: `2024-09-20`"),
    "a day that does not exist": ("2024-03-15", "2024-02-30", "a day that exists"),
    "a variant in words": ("pr-eur:", "price:", "`pr-eur`"),
    "a wrong ISIN": ("pr-eur: {}", "pr-eur: {isin: DE0008469009}", "need 8"),
    "yes for true": (*added("data: {esg: {optional: yes}}"), "true or false"),
    "months as numbers": (*added("schedule: {rebalancing: {months: [3]}}"), "january, february, march"),
    "a day in digits": (*added("schedule: {rebalancing: {day: 3rd friday}}"), "`third friday`"),
    "a formula in place of keys": (*added("level: sum(p * q)"), "keys from: formula"),
    "a block without its folder": ("blocks/divisor", "divisor", "Did you mean `blocks/divisor`?"),
    "a misspelt calendar": (*added("calendar: xetera"), "Did you mean `xetra`?"),
    "an unknown event": (TAKE, "  at: review", "Choose from: rebalancing"),
    "no id": ("id: basket\n", "", "needs `id`"),
    "an amendment without set": (
        *amended("{effective: 2025-01-02, summary: x, parameters: {cap: 30%}}"),
        "belongs under `set`",
    ),
    "amendments newest first": (
        *amended("{effective: 2025-01-02, summary: x}", "{effective: 2024-06-03, summary: y}"),
        "oldest first",
    ),
    # Formulas
    "a misspelt name": ("round(free_float, 4)", "round(freefloat, 4)", "Did you mean `free_float`?"),
    "a name in two words": (BY, "by: market value", "`market_value`"),
    "a text without quotes": (*where("country = DE"), 'write `"DE"`'),
    "curly quotes": (*where("country = “DE”"), "straight quotes"),
    "an undeclared column": (*where("esg_score > 50"), "Declare it under `data`"),
    "capital letters": (*where("price > 1 AND shares > 1"), "Write `and`"),
    "a habit from C": (*where("price > 1 && shares > 1"), "Write `and`"),
    "a spreadsheet's IF": (BY, "by: IF(price > 1, 1, 0)", "`if a then b else c`"),
    "a spreadsheet's unequal": (*where("price <> 1"), "`!=`"),
    "a spreadsheet's semicolon": ("free_float, 4", "free_float; 4", "Write `,`"),
    "a chain of comparisons": (*where("1 < price < 5"), "join with `and`"),
    "thousands separators": (*where("market_value > 1,000,000"), "`1_000_000`"),
    "billions in letters": (*where("market_value > 1bn"), "`1e6`"),
    "a list in round brackets": (*where('country in ("DE", "FR")'), "`[a, b]`"),
    "a window without a unit": (*where("mean_over(turnover, 3) > 1"), "`3 months`"),
    "a number for a condition": (*where("price"), "Compare it with something"),
    "x for times": (BY, "by: price x shares", "Write `*`"),
    "a pasted dash": (BY, "by: price – 1", "plain minus sign"),
    "a name from another place": (BY, "by: p * shares", "price"),
    "a bracket left open": ("cap_factor)", "cap_factor", "A `)` is missing"),
    "round without places": ("free_float, 4", "free_float", "`round(x, places)`"),
    "no sum in the level": (*added("level: {formula: p * q}"), "`sum(...)`"),
    "a cycle": (*added("definitions: {u: v + 1, v: u}"), "u -> v -> u"),
}


@pytest.mark.parametrize(("old", "slip", "help_"), SLIPS.values(), ids=SLIPS)
def test_the_message_is_enough_to_mend_it(edit, old, slip, help_):
    line = edit(old, slip)
    faults = check("basket.yaml").errors
    helpful = [fault for fault in faults if any(words in str(fault) for words in help_.split("|"))]
    assert helpful, "\n".join(map(str, faults))
    place = helpful[0].location
    assert (place.file, place.line) == ("basket.yaml", line)
    assert place.column
    assert slip.split("\n")[0] in place.text
    assert len(faults) <= 2


@pytest.mark.parametrize(
    ("old", "slip", "help_"),
    [
        ("I_T: level,", "I_t: level,", "Did you mean `I_T`?"),
        ("series: UNDERLYING", "index: daxx", "Did you mean `dax`?"),
        ("U / U_T", "level / U_T", "It has one in a trigger"),
    ],
)
def test_slips_in_a_derived_rule(edit, old, slip, help_):
    line = edit(old, slip, "derived.yaml")
    (fault,) = check("derived.yaml").errors
    assert fault.location.line == line
    assert help_ in fault.remedy


def test_a_formula_in_a_parameter_is_traced_to_its_line(edit):
    line = edit("value: 40%", "value: 2 * 20%")
    (fault,) = check("basket.yaml").errors
    assert f"basket.yaml:{line}:" in fault.remedy
    assert "under `definitions`" in fault.remedy


@pytest.mark.parametrize(
    ("old", "slip", "help_"),
    [
        (
            *amended("{effective: 2025-01-02, summary: x, set: {parameters: {cpa: 30%}}}"),
            "Did you mean `cap`?",
        ),
        (TAKE, "  take: size\n  where:", "`where` is left empty"),
    ],
)
def test_slips_that_would_pass_in_silence_give_a_warning(edit, old, slip, help_):
    edit(old, slip)
    result = indexsmith("check", "basket.yaml")
    assert result.exit_code == 0
    assert result.stderr.count("warning:") == 1
    assert help_ in result.stderr


def test_null_removes_a_key_without_a_warning(edit):
    edit(TAKE, "  take: size\n  where: null")
    assert not check("basket.yaml").warnings


def test_all_faults_come_at_once_with_a_mark_under_each(edit):
    edit("  rank:", "  rnak:")
    edit("pr-eur: {}", "pr-eur: {isin: DE0008469009}")
    line = edit("round(free_float, 4)", "round(freefloat, 4)")
    result = indexsmith("check", "basket.yaml")
    assert (result.exit_code, result.stdout) == (1, "3 errors.\n")
    assert result.stderr.endswith(
        f"error: basket.yaml:{line}:21: `freefloat` is not a known name.\n"
        "      free_float: round(freefloat, 4)\n"
        "                        ^\n"
        "  Did you mean `free_float`?\n"
    )


def test_a_fault_in_a_folded_formula_is_placed_on_its_own_line(edit):
    line = edit(BY, "by: >-\n    price\n    * sahres")
    (fault,) = check("basket.yaml").errors
    assert (fault.location.line, fault.location.column) == (line + 2, 7)
