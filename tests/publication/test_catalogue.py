"""Every bundled index on the demo's synthetic market."""

from indexsmith import calc
from indexsmith.api.production import approve, export, run, verify
from indexsmith.publication import open_store
from indexsmith.rulebook import catalogue_paths
from support.desk import files
from support.running import read_rows

EVENINGS = (
    *("2023-09-08", "2023-09-14", "2023-09-15", "2023-09-18"),  # a fixing, reviews, a chaining and a roll
    *("2023-11-17", "2023-11-30", "2023-12-15", "2023-12-18"),  # those of other months, and the year's reset
)


def test_daily_runs_give_the_files_of_one_calc(demo_data, tmp_path):
    rules, store, start = list(catalogue_paths()), tmp_path / "all.db", {"start": "2023-05-19", "level": 1000}
    start["starts"] = {"daxplus-protective-put": ("2023-06-16", 1000)}  # the demo lists options on roll days
    for day in EVENINGS:
        report = run(rules, demo_data, store, day, **start)
        if held := {each.index for each in report.series if each.held}:
            for index in held:
                approve(index, store, "2023-05-19", "operations", "The exchanges had a holiday.", to=day)
            report = run(rules, demo_data, store, day, **start)
        report.check()
    stored = files(export(store))
    assert stored == files(calc(rules, demo_data, to=EVENINGS[-1], **start))
    assert {row["index"] for row in read_rows(stored["levels"])} == set(rules)
    assert {"review", "regular"} <= {row["reason"] for row in read_rows(stored["chainings"])}
    assert read_rows(stored["events"], event="roll")
    assert verify(store).levels == len(read_rows(stored["levels"]))
    with open_store(store) as opened:
        assert opened.synthetic
