"""Rule files past the limits are refused, and those in other encodings are read."""

import codecs

import pytest

from indexsmith.api.authoring import show
from indexsmith.api.checking import check
from support.running import write_rule

HEAD = "id: big\nextends: blocks/divisor\nbase: {date: 2024-03-15, level: 100}\nvariants: {pr-eur: {}}\n"


def weighted(formula, more=""):
    return f"{HEAD}weighting:\n  count: 1\n  by: {formula}\n{more}"


def defining(lines):
    return "definitions:\n" + "".join(f"  {line}\n" for line in lines)


def follower(id_, *parents):
    inputs = ", ".join(f"U{n}: {{index: {parent}}}" for n, parent in enumerate(parents)) or "U0: {series: X}"
    return (
        f"id: {id_}\nkind: derived\ncalendar: weekdays\nbase: {{date: 2024-03-15, level: 100}}\n"
        f"variants: {{tr-eur: {{}}}}\ninputs: {{{inputs}}}\nlevel: {{formula: U0}}\n"
    )


BEYOND = {
    "size": (HEAD + "#" * 1_000_000, "more than 1,000,000 bytes"),
    "nesting": (HEAD + "data: " + "[" * 100_000, "more than 40 levels"),
    "nesting through aliases": (
        "a0: &a0 []\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(50)),
        "more than 40 levels",
    ),
    "alias expansion": (
        "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(30)),
        "more than 100,000 values",
    ),
    "an alias inside itself": ("a: &a [*a]", "names no anchor"),
    "a tag": (HEAD + "name: !!python/name:os.getcwd ''", "tags"),
    "a tag that reads a file": (HEAD + "name: !include other.yaml", "tags"),
    "Python in a formula": (weighted('__import__("os").getcwd()'), "`.` has no meaning"),
    "a function that reads a file": (weighted('open("prices.csv")'), "`open` is not a function"),
    "a long formula": (weighted("1 + " * 3000 + "1"), "more than 10,000 characters"),
    "a deep formula": (weighted("abs(" * 1500 + "1" + ")" * 1500), "more than 100 levels"),
    "a chain of definitions": (
        weighted("d0", defining([*(f"d{n}: abs(d{n + 1})" for n in range(600)), "d600: 1"])),
        "over 100 levels",
    ),
    "a ladder of diamonds in definitions": (
        HEAD
        + "level: {formula: d0}\nweighting: {by: 1, count: 1}\n"
        + defining([*(f"d{n}: d{n + 1} + d{n + 1}" for n in range(45)), "d45: 1"]),
        "5,000 parts",
    ),
    "a flood of unknown keys": (
        HEAD + "".join(f"key{n}: 1\n" for n in range(20_000)),
        "more faults than these",
    ),
    "a flood of unknown names": (
        weighted("1", defining(f"name{n}: other{n}" for n in range(3000))),
        "more than 1,000 parameters and definitions",
    ),
    "amendments": (
        weighted(
            "1", "amendments:\n" + "  - {effective: 2025-01-02, summary: x, set: {currency: EUR}}\n" * 1000
        ),
        "over 1,000 versions",
    ),
}


@pytest.mark.parametrize(("text", "words"), BEYOND.values(), ids=BEYOND)
def test_beyond_a_limit(here, text, words):
    errors = check(write_rule(here, text)).errors
    assert any(words in fault.cause and fault.location.file.endswith("rule.yaml") for fault in errors)


def test_just_within_the_depth_of_a_formula(here):
    assert check(write_rule(here, weighted("abs(" * 99 + "1" + ")" * 99))).ok


@pytest.mark.parametrize(("files", "sound"), [(18, True), (19, False), (200, False)])
def test_depth_of_inheritance(here, files, sound):
    """The first file extends a block, which extends another."""
    write_rule(here, weighted("1"), "f0")
    for n in range(1, files + 1):
        write_rule(here, f"id: f{n}\nextends: f{n - 1}\n", f"f{n}")
    errors = check(f"f{files}.yaml").errors
    assert [fault.cause for fault in errors] == ([] if sound else ["`extends` goes more than 20 files deep."])


def test_files_that_extend_each_other(here):
    write_rule(here, "id: one\nextends: two\n", "one")
    write_rule(here, "extends: one\n", "two")
    (fault,) = check("one.yaml").errors
    assert "one.yaml -> two.yaml -> one.yaml" in fault.cause


@pytest.mark.parametrize(("rungs", "sound"), [(40, True), (60, False)])
def test_a_ladder_of_indices_that_follow_both_above_them(here, rungs, sound):
    for n in range(rungs):
        for side in "ab":
            write_rule(here, follower(f"{side}{n}", *([f"a{n - 1}", f"b{n - 1}"] if n else [])), f"{side}{n}")
    causes = {fault.cause for fault in check(f"a{rungs - 1}.yaml").errors}
    assert causes == (set() if sound else {"indices follow each other more than 50 deep."})


SAVED = {
    "a byte-order mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "Windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "old Mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_a_rule_reads_the_same_however_it_is_saved(here, edit, save):
    edit('name: "Basket"', "name: Größte Werte in €")
    wanted, rule = show("basket.yaml"), here / "basket.yaml"
    rule.write_bytes(save(rule.read_text("utf-8")))
    assert "Größte Werte in €" in wanted
    assert show("basket.yaml") == wanted


def test_a_code_page_is_not_guessed_in_silence(here):
    (rule := here / "rule.yaml").write_bytes(
        weighted("1").replace("count: 1", "count: weight / price").encode()
    )
    sound = rule.read_bytes()
    rule.write_bytes("name: Größte\n".encode("cp1252") + sound)
    assert [fault.location.text for fault in check(rule).warnings] == ["name: Größte"]
    rule.write_bytes("name: Größte\n".encode() + "summary: Größte\n".encode("cp1252") + sound)
    assert [fault.location.line for fault in check(rule).errors] == [2]
