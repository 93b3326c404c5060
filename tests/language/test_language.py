"""Formulas on four members, with the results worked out by hand."""

from fractions import Fraction

import numpy as np
import pytest

from indexsmith.calendar import CalendarLoader, Monthly, Schedule
from indexsmith.days import NO_DAY, to_day
from indexsmith.errors import DataError, Location
from indexsmith.exact import Labels, Num
from indexsmith.language import AGGREGATES, GENERAL, Checker, Context, Definition, Scope, Symbol
from indexsmith.language.printing import printed

PLACE = Location("test")
VALUES = {
    "x": ("number", Num(np.array([4, 1, 2.5, 0]))),
    "gappy": ("number", Num(np.array([1, np.nan, 3, np.nan]))),
    "group": ("text", Labels.of(["a", "b", "a", "b"])),
    "flag": ("condition", np.array([1, 0, -1, 1], np.int8)),
    "due": ("date", np.array([to_day("2024-04-02"), NO_DAY, to_day("2025-01-01"), NO_DAY], np.int32)),
}
NAMES = {name: Symbol(kind, "", each=True) for name, (kind, _) in VALUES.items()}
NAMES |= {"date": Symbol("date", ""), "absent": Symbol("number", "")}
CONTEXT = Context("a test", NAMES, GENERAL | AGGREGATES, {"events": ["expiry"]})


class Four(Scope):
    size = 4

    def get(self, name):
        return self.day if name == "date" else VALUES.get(name, (None, None))[1]

    def subject(self, index):
        return f"for member {index[0]}" if index else "at all"


def evaluate(text):
    checker = Checker({"twice": Definition("2 * x", PLACE), "cap": Definition("10%", PLACE, parameter=True)})
    expression = checker.formula(text, PLACE, CONTEXT)
    assert not checker.faults
    events = {"expiry": Monthly(3, "friday", (3, 6), None, "earlier")}
    scope = Four(to_day("2024-03-28"), Schedule(events, CalendarLoader().get("xetra")))
    if not expression.each:
        return printed(expression.one(scope), expression.kind)
    if expression.kind == "number":
        return expression.numbers(scope).fractions()
    return (expression.labels if expression.kind == "text" else expression.flags)(scope).tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3 ^ 2 - -1", "20"),
        ("-2 ^ 2", "-4"),
        ("0.1 + 0.2 = 0.3", "true"),
        ("1 / 3 * 3 = 1", "true"),
        ("cap + 1_000 + 1e3", "2000.1"),
        ("round(2.675, 2) + round(-0.5, 0)", "1.68"),
        ("floor(-1.5) + ceil(1.5) + abs(-3)", "3"),
        ("sqrt(16) + ln(1) + exp(0) + 9 ^ 0.5", "8"),
        ("not 1 > 2 and (false or 3 not in [1, 2])", "true"),
        ("absent otherwise 7", "7"),
        ("false and absent > 0", "false"),
        ("date + 1 trading day", "2024-04-02"),  # over Good Friday and Easter Monday
        ("date - 1 month + 2 * 1 week", "2024-03-13"),
        ("2024-01-31 + 1 month", "2024-02-29"),
        ("date - 2023-03-28", "366"),
        ('next_event("expiry") - previous_event("expiry")', "98"),  # 15 March to 21 June
        ('is_event("expiry") or month(date) = 3 and year(date) = 2024', "true"),
        ("sum(twice) + mean(x) + highest(x) + lowest(x) + count(x > 1)", "22.875"),
        ("sum(gappy) otherwise -1", "-1"),
        ("twice / sum(twice)", [Fraction(8, 15), Fraction(2, 15), Fraction(1, 3), 0]),
        ("sum(x per group)", [6.5, 1, 6.5, 1]),
        ("highest(x per group) * count(per group)", [8, 2, 8, 2]),
        ("rank(x desc)", [1, 3, 2, 4]),
        ("rank(x per group)", [2, 2, 1, 1]),
        ("rank(0)", [1, 2, 3, 4]),
        ("min(x, 2, 3) + max(x, 1)", [6, 2, 4.5, 1]),
        ("x ^ 2", [16, 1, 6.25, 0]),
        ("if x = 0 then 0 else 10 / x", [2.5, 10, 4, 0]),
        ("if x > 2 then sum(x) else 0", [7.5, 0, 7.5, 0]),
        ('if group = "a" then gappy else 9', [1, 9, 3, 9]),
        ("gappy * 2 otherwise x", [2, 1, 6, 0]),
        ("(if x > 2 then absent else 5) otherwise 6", [6, 5, 6, 5]),
        ("known(gappy) and gappy > 2", [False, False, True, False]),
        ("flag otherwise true", [True, False, True, True]),
        ("due <= date + 6 months otherwise false", [True, False, False, False]),
        ('if x > 3 then "big" else group', ["big", "b", "a", "b"]),
        ('group in ["b", "c"]', [False, True, False, True]),
        # Quotas of 6.5 / 7.5 and 1 / 7.5 of five seats are 4.33 and 0.67.
        ("seats(5, sum(x per group), group)", [4, 1, 4, 1]),
        ("seats(5, sum(x per group), group, 2)", [3, 2, 3, 2]),
    ],
)
def test_value(text, expected):
    assert evaluate(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gappy + 1", "`gappy` is not known for member 1"),
        ("flag", "`flag` is not known for member 2"),
        ("absent", "`absent` is not known at all"),
        ("1 / x otherwise 0", "divides by zero for member 3"),
        ("ln(x)", "logarithm of a number that is not positive for member 3"),
        ("10 ^ 10 ^ 10", "no finite value"),
        ("date + 1.5 * 1 day", "not whole"),
    ],
)
def test_a_value_that_does_not_exist_is_an_error(text, message):
    with pytest.raises(DataError, match=message):
        evaluate(text)


def test_each_function_s_example_parses():
    from indexsmith.language.parser import parse
    from indexsmith.language.syntax import Call

    for name, function in (GENERAL | AGGREGATES).items():
        tree = parse(function.example)
        assert isinstance(tree, Call)
        assert tree.name == name


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("median(x)", "1.75"),
        ("median(x per group)", "3.25 0.5 3.25 0.5"),
        ("percentile(x, 90%)", "3.55"),
        ("percentile(x, 100%)", "4"),
        ("sum_before(x, x desc)", "0 6.5 4 7.5"),
        ("running_sum(x, x per group)", "6.5 1 2.5 0"),
        ("sum_before(x, 0)", "0 4 5 7.5"),
        ("stdev(x)", "1.75"),
        ("population_stdev(x per group)", "0.75 0.5 0.75 0.5"),
        ("zscore(x per group)", "1 1 -1 -1"),
        ("zscore(gappy) otherwise 9", "-1 9 1 9"),
        ("zscore(x * 0.1 / 0.3 - x / 3 + 0.1)", "0 0 0 0"),
        ("round(normal_cdf(x - 1), 4)", "0.9987 0.5 0.9332 0.1587"),
        ("round(normal_cdf(1.96), 3)", "0.975"),
        ('count(per group + (if x > 0 then "+" else "-"))', "2 1 2 1"),
        ("clamp(x, 1, 3)", "3 1 2.5 1"),
        ("seats(4, sum(x per group), group, 0, 3)", "3 1 3 1"),
        ("seats(10, sum(x per group), group, 0, 3)", "3 3 3 3"),
    ],
)
def test_statistics_and_running_totals(text, result):
    """x is 4, 1, 2.5 and 0. Its squared deviations from 1.875 add up to 9.1875, which is 3 * 1.75 ^ 2."""
    found = evaluate(text)
    assert found == (result if isinstance(found, str) else [Fraction(each) for each in result.split()])
