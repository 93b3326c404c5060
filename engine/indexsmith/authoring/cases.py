"""The test cases in a file beside a rule. `schemas/test.schema.json` describes each part."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from indexsmith.bundle import shown
from indexsmith.calendar.definition import read_day
from indexsmith.days import Day, to_day
from indexsmith.documents import Map, merged, pruned, read_document
from indexsmith.documents.schema import conform
from indexsmith.errors import Fault, Location, RuleError
from indexsmith.rulebook.reader import section

MOST_IDS = 10_000
"""In one range."""

_RANGE = re.compile(r"(.*?)([0-9]{1,9})\.\.\1([0-9]{1,9})")


@dataclass(frozen=True)
class Expected:
    """What is expected of one day: its `levels`, `members`, `weights` or `counts`."""

    topic: str
    day: Day
    value: object
    location: Location


@dataclass(frozen=True)
class Case:
    name: str
    document: Map
    market: Map
    """The tables of the file, with those of the case in their place."""
    expected: tuple[Expected, ...]
    error: str


def rule_of(test: Path) -> Path:
    """The rule file that a test file lies beside."""
    stem = test.stem.removesuffix(".test")
    for suffix in (test.suffix, ".yaml", ".yml"):
        if (rule := test.with_name(stem + suffix)).is_file():
            return rule
    remedy = "The tests of `NAME.yaml` are in `NAME.test.yaml` beside it."
    raise RuleError(f"there is no rule `{stem}.yaml` to test.", remedy, Location(shown(test)))


def read_cases(path: Path) -> list[Case]:
    """Raises every fault of the file's form."""
    document = read_document(path, shown(path))
    if faults := conform(document, "test"):
        raise RuleError(faults)
    rule_of(path)
    cases = []
    for case in document["cases"]:
        expect, expected = section(case, "expect"), []
        for topic in expect.without("error"):
            for date, value in expect[topic].items():
                place = expect[topic].key_place(date)
                try:
                    expected.append(Expected(topic, to_day(date), value, place))
                except ValueError:
                    faults.append(Fault(f"`{date}` is not a date.", "Write a day that exists.", place))
        for start in filter(None, (case.get("start"), *case.get("start_of", {}).values())):
            try:
                read_day(start, "date")
            except RuleError as error:
                faults += error.faults
        if "error" in expect and expected:
            cause = "a case that expects an error has no figures."
            faults.append(Fault(cause, "Make it two cases.", expect.key_place("error")))
        tables = merged(section(document, "market"), section(case, "market"))
        market = pruned(tables)
        cases.append(Case(str(case["name"]), case, market, tuple(expected), str(expect.get("error", ""))))
    if faults:
        raise RuleError(faults)
    return cases


def ids_in(text: str, place: Location) -> list[str]:
    """One id, or all those of a range such as `F1..F9` or `F01..F12`."""
    if ".." not in text:
        return [text]
    found = _RANGE.fullmatch(text)
    if not found or not 0 <= int(found[3]) - int(found[2]) < MOST_IDS:
        remedy = f"Write `F1..F9`: one stem, and rising numbers for at most {MOST_IDS:,} ids."
        raise RuleError(f"`{text}` is no range of ids.", remedy, place)
    return [f"{found[1]}{n:0{len(found[2])}}" for n in range(int(found[2]), int(found[3]) + 1)]
