"""Optimised weights that can be worked out by hand, and the problems that have none."""

from fractions import Fraction

import pytest

from indexsmith import DataError, RuleError
from support.running import read_rows
from support.weights import Weighted

WHOLE = "sum(x) = 1, x >= 0"
INDEPENDENT = "covariance: if id = other(id) then risk else 0"
OPPOSITE = [[100, 110, 100, 110, 100, 110], [110, 100, 110, 100, 110, 100]]


def optimised(folder, problem, closes=None, **columns):
    return Weighted(folder, f"optimise: {{{problem}}}", closes, **columns)


def test_opposite_returns_make_the_covariances_singular(tmp_path):
    """The variance is in proportion to (2a - 1)^2, and 400a + 50(1 - a) <= 100 means a <= 1/7."""
    problem = f"window: 5 trading days, minimise: variance(x), subject_to: [{WHOLE}, sum(x * carbon) <= 100]"
    assert optimised(tmp_path, problem, OPPOSITE, carbon=[400, 50]).has("1/7", "6/7")


def test_members_with_the_same_returns_share_equally(tmp_path):
    problem = f"window: 5 trading days, minimise: variance(x), subject_to: [{WHOLE}]"
    assert optimised(tmp_path, problem, [*OPPOSITE, OPPOSITE[1]]).has("1/2", "1/4", "1/4")


@pytest.mark.parametrize("unit", ["1e-15", "1", "1e11"])
def test_the_unit_of_a_constraint_does_not_matter(tmp_path, unit):
    """x = a + b * size with a total of 1 and a mean size of 2.5 gives a = -1/6 and b = 1/4."""
    limit = f"sum(x * size * {unit}) >= 2.5 * {unit}"
    problem = f"{INDEPENDENT}, minimise: variance(x), subject_to: [{WHOLE}, {limit}], places: 13"
    assert optimised(tmp_path, problem, size=[1, 2, 3], risk=[1, 1, 1]).has("1/12", "1/3", "7/12")


def test_least_tracking_error_at_half_the_carbon(tmp_path):
    """x = b - k * (carbon - 187.5), and k * 71875 = 122.5 halves the parent's 245."""
    problem = (
        "covariance: if id = other(id) then 0.04 else 0.01, minimise: variance(x - b), "
        f"subject_to: [{WHOLE}, sum(x * carbon) <= sum(b * carbon) / 2]"
    )
    run = optimised(tmp_path, problem, b=[0.4, 0.3, 0.2, 0.1], carbon=[400, 200, 100, 50])
    assert run.has("87/2300", "641/2300", "803/2300", "769/2300")


def test_the_parent_itself_is_chosen_when_several_portfolios_track_it(tmp_path):
    problem = f"window: 5 trading days, minimise: variance(x - b), subject_to: [{WHOLE}]"
    assert optimised(tmp_path, problem, [*OPPOSITE, OPPOSITE[1]], b=[0.5, 0.4, 0.1]).has("0.5", "0.4", "0.1")


def test_squared_deviations_under_a_limit_on_each_sector(tmp_path):
    """Each sector's members keep their proportions: 70% shrinks to 50%, and 30% grows to it."""
    problem = f"minimise: sum((x - b)^2 / b), subject_to: [{WHOLE}, sum(x per sector) <= 50%]"
    run = optimised(tmp_path, problem, b=[0.4, 0.3, 0.2, 0.1], sector="aabb")
    assert run.has("2/7", "3/14", "1/3", "1/6")


def test_a_limit_on_absolute_deviations(tmp_path):
    """A total deviation of 20% moves 10% from the worst score to the best."""
    problem = f"maximise: sum(x * score), subject_to: [{WHOLE}, sum(abs(x - b)) <= 20%]"
    assert optimised(tmp_path, problem, b=[0.5, 0.3, 0.2], score=[1, 2, 3]).has("0.4", "0.3", "0.3")


def test_a_band_around_each_sector(tmp_path):
    """Sector a may fall from 80% to 75%, all of it in its better member."""
    problem = f"maximise: sum(x * score), subject_to: [{WHOLE}, abs(sum(x - b per sector)) <= 5%]"
    assert optimised(tmp_path, problem, b=[0.5, 0.3, 0.2], score=[1, 2, 3], sector="aab").has(0, "3/4", "1/4")


def test_a_constraint_on_some_members_only(tmp_path):
    problem = f"maximise: sum(x * score), subject_to: [{WHOLE}, sum(if score > 1 then x else 0) <= 30%]"
    assert optimised(tmp_path, problem, score=[1, 2, 3]).has("0.7", 0, "0.3")


def test_the_best_score_within_a_tracking_error(tmp_path):
    """Moving d between two members of variance 0.02 gives a tracking error of 0.2 * d."""
    limit = "sqrt(variance(x - b)) <= 2%"
    problem = f"{INDEPENDENT}, maximise: sum(x * score), subject_to: [{WHOLE}, {limit}]"
    assert optimised(tmp_path, problem, b=[0.5, 0.5], score=[1, 2], risk=[0.02, 0.02]).has("0.4", "0.6")


def test_the_best_ratio_of_independent_members_is_gain_over_variance(tmp_path):
    problem = f"{INDEPENDENT}, maximise: sum(x * gain) / sqrt(variance(x)), subject_to: [{WHOLE}]"
    assert optimised(tmp_path, problem, gain=[1, 2, -1], risk=[1, 4, 1]).has("2/3", "1/3", 0)


def test_weights_that_do_not_total_one_are_reported(tmp_path):
    run = optimised(tmp_path, "maximise: sum(x * score), subject_to: [x >= 0, x <= 10%]", score=[1, 2])
    assert run.weights == [Fraction(1, 2)] * 2
    assert "total 0.2" in run.warnings[0]


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ("maximise: sum(x * risk), subject_to: [x >= 0]", "has no maximum"),
        ("minimise: sum(x * risk), subject_to: [sum(x) = 1]", "has no minimum"),
        (
            f"maximise: sum(x * risk), subject_to: [{WHOLE}, x <= 49.99999%]",
            r"2 members on 2024-03-15.*satisfy `sum\(x\) = 1` and `x <= 49.99999%`\.",
        ),
        (f"maximise: sum(x * risk), subject_to: [{WHOLE}, sum(x * 0) >= 1]", r"satisfy `sum\(x \* 0\) >= 1`"),
        (f"{INDEPENDENT}, maximise: variance(x), subject_to: [{WHOLE}]", "not convex"),
        (f"maximise: sum(x * risk), subject_to: [{WHOLE}, sum(abs(x - 0.5)) >= 10%]", "not convex"),
        (
            f"covariance: if id = other(id) then 1 else 2, minimise: variance(x), subject_to: [{WHOLE}]",
            "convex",
        ),
        (f"covariance: risk, minimise: variance(x), subject_to: [{WHOLE}]", "the other way round"),
        (f"{INDEPENDENT}, maximise: sum(x), subject_to: [{WHOLE}, variance(x) <= 0.5]", "cannot all be met"),
        (
            f"window: 5 trading days, maximise: sum(x * risk) / sqrt(variance(x)), subject_to: [{WHOLE}]",
            "a gain and no variance",
        ),
    ],
)
def test_a_problem_without_an_optimum_says_why(tmp_path, problem, message):
    with pytest.raises(DataError, match=message):
        optimised(tmp_path, problem, OPPOSITE, risk=[1, 2])


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ("minimise: variance(x)", "needs `window`"),
        (f"{INDEPENDENT}, window: 5 trading days, minimise: variance(x)", "`window` has no use"),
        (f"{INDEPENDENT}, minimise: sum(x)", "`covariance` changes nothing"),
        ("minimise: sum(x^3)", "cannot solve this objective"),
        ("minimise: sum(x), subject_to: [x^2 <= 1]", "must be one comparison"),
    ],
)
def test_a_problem_of_the_wrong_form_is_refused(tmp_path, problem, message):
    with pytest.raises(RuleError, match=message):
        optimised(tmp_path, problem, risk=[1, 2])


COVARIANCES = """
date,id,other_id,covariance
2024-01-02,S00,S02,5
2024-03-01,S00,S00,4
2024-03-01,S01,S00,2
2024-03-01,S01,S01,4
2024-03-01,S02,S02,3
2024-03-18,S02,S02,1
"""


def test_covariances_from_the_latest_rows_of_a_table(tmp_path):
    """Half each of the first two has the variance 3, as the third has."""

    def run(formula, table=COVARIANCES):
        problem = f"covariance: {formula}, minimise: variance(x), subject_to: [{WHOLE}]"
        return optimised(tmp_path, problem, [OPPOSITE[0]] * 3, tables={"covariances": table})

    assert run("given_covariance() otherwise 0").has("1/4", "1/4", "1/2")
    with pytest.raises(DataError, match="not known for S02 and S00 on 2024-03-15"):
        run("given_covariance()")
    with pytest.raises(DataError, match="no variance for S02"):
        run("given_covariance() otherwise 0", COVARIANCES.replace("2024-03-01,S02,S02,3\n", ""))


def test_the_worked_example_of_tracking_error(shared, tmp_path):
    folder = shared / "methods/tracking-error-carbon"
    columns = {
        name: [row[name] for row in read_rows(folder / "values.csv")] for name in ("parent_weight", "carbon")
    }
    problem = (
        "covariance: if id = other(id) then 0.04 else 0.01, minimise: variance(x - parent_weight), "
        f"subject_to: [{WHOLE}, sum(x * carbon) <= sum(parent_weight * carbon) / 2]"
    )
    assert optimised(tmp_path, problem, **columns).has(
        *(row["exact"] for row in read_rows(folder / "expected.csv"))
    )
