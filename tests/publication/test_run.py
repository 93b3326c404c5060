import json
import random
from decimal import Decimal

import pytest

from indexsmith import DataError, TryLater, calc
from indexsmith.api.production import export, run, verify
from indexsmith.batch import running
from indexsmith.days import iso, to_day
from indexsmith.publication import open_store
from support.desk import DAYS, Desk, files, having, known_on
from support.running import indexsmith, read_rows

FAMILY = ["double tr-eur", "points tr-eur", "six pr-eur", "six tr-eur"]


def test_data_that_grows_each_evening_gives_the_files_of_one_calc(desk):
    whole = desk.tables
    for day in DAYS:
        desk.tables = known_on(whole, day)
        assert {each["days"] for each in desk.publish(day).series.values()} == {1}
    assert indexsmith("export", "--store", desk.store, "--out", desk.folder / "stored").exit_code == 0
    calc(desk.rules, desk.data, out=desk.folder / "once")
    stored, once = ({p.name: p.read_bytes() for p in (desk.folder / n).iterdir()} for n in ("stored", "once"))
    assert stored == once
    assert b"unscheduled: distribution" in stored["chainings.csv"]
    assert verify(desk.store).levels == 5 * len(DAYS)


@pytest.mark.parametrize("seed", range(2, 5))
def test_runs_on_any_dates_in_any_order_give_one_calc(tmp_path, seed):
    desk, rng = Desk(tmp_path, seed), random.Random(seed)
    for day in rng.sample(DAYS, 5):
        rng.shuffle(desk.tables["prices"])
        desk.publish(day, only=rng.choice([None, "six", "points", "double", "spread"]))
    desk.publish(DAYS[-1])
    desk.assert_as_calculated(DAYS[-1])


def test_a_repeated_run_an_earlier_date_and_a_holiday_change_nothing(desk):
    desk.publish("2021-04-01")
    before = desk.store.read_bytes()
    for day in ("2021-04-01", "2021-03-05", "2021-04-02", "2021-04-04"):
        result = desk.publish(day)
        assert set(result.statuses.values()) == {"current"}
        assert result.summary["run"] is None
    assert desk.store.read_bytes() == before


def test_a_holiday_publishes_the_days_still_missing(desk):
    desk.publish("2021-03-30")
    assert desk.publish("2021-04-03").series["six tr-eur"]["days"] == 2


def test_bad_later_data_is_no_obstacle(desk):
    desk.row("prices", date="2021-03-12", id="A")["close"] = "-1"
    desk.publish("2021-03-11")
    assert having("failed", desk.run("2021-03-12")) == FAMILY


def test_a_failure_stops_only_the_followers_and_publishes_none_of_its_days(desk):
    desk.publish("2021-03-05")
    desk.row("actions", id="A")["amount"] = "1000"
    result = desk.run("2021-03-12")
    assert result.exit_code == 1
    assert {"six tr-eur", "double tr-eur"} <= {*having("failed", result)}
    assert result.series["six tr-eur"]["date"] == "2021-03-05"
    assert result.series["spread tr-eur"] == {
        "index": "spread",
        "variant": "tr-eur",
        "status": "published",
        "days": 5,
        "date": "2021-03-12",
        "level": "118.00",
        "label": "A",
        "faults": [],
        "held": [],  # 177 - 59
    }
    assert "it follows six tr-eur, which failed" in result.stderr
    desk.row("actions", id="A")["amount"] = "1.5"
    desk.publish("2021-03-12")
    desk.assert_as_calculated("2021-03-12")


def test_the_start_is_stored_and_cannot_drift(desk):
    start = ("--start", "2021-03-03", "--level", "500")
    assert desk.run("2021-03-04", *start).exit_code == 0
    assert desk.run("2021-03-05", "--start", "2021-03-03", "--level", "500.00").exit_code == 0
    desk.publish("2021-03-08")
    other = desk.run("2021-03-09", "--start", "2021-03-03", "--level", "501")
    assert other.exit_code == 1
    assert "stored start is 2021-03-03 at 500, not 2021-03-03 at 501" in other.stderr
    desk.assert_as_calculated("2021-03-08", start="2021-03-03", level=500)


def test_a_date_before_the_start(desk):
    assert desk.run("2021-03-02", "--start", "2021-03-03", "--level", "5").exit_code == 2
    early = desk.publish("2021-02-26")
    assert "does not start until 2021-03-01" in early.stderr
    assert verify(desk.store).series == 0


def test_history_that_is_scaled_to_a_later_base_date(desk):
    desk.edit_rule(
        "six", "date: 2021-03-01, level: 1000", "date: 2021-03-13, level: 1000, history_from: 2021-03-01"
    )
    desk.publish("2021-03-03", "2021-03-04")
    close, desk.row("prices", date="2021-03-12", id="A")["close"] = (
        desk.row("prices", date="2021-03-12", id="A")["close"],
        "70",
    )
    assert "six.yaml --from 2021-03-01" in desk.run("2021-03-05").stderr
    desk.row("prices", date="2021-03-12", id="A")["close"] = close
    desk.publish("2021-03-12", "2021-03-14", "2021-03-15")
    desk.assert_as_calculated("2021-03-15")


def test_one_more_day_calculates_one_day_and_replaces_one_months_inputs(desk, monkeypatch):
    desk.publish("2021-03-31")
    parts, spans, real = set(desk.sql("SELECT digest FROM parts")), [], running.calculate

    def noting(job, market, until, state, *more, **named):
        spans.append((state["day"], iso(until)))
        return real(job, market, until, state, *more, **named)

    monkeypatch.setattr(running, "calculate", noting)
    desk.publish("2021-04-01")
    assert spans == [("2021-03-31", "2021-04-01")] * 5
    now = set(desk.sql("SELECT digest FROM parts"))
    assert parts < now
    assert len(now - parts) == 3  # April's prices, rates and series


def test_the_store_keeps_no_copy_for_each_day(desk):
    desk.publish(*DAYS[:12], only="six")
    assert desk.sql("SELECT count(*) FROM inputs") == [(1,)]
    assert desk.sql("SELECT count(*) FROM parts") == [(6,)]  # one for each table
    assert [day for (day,) in desk.sql("SELECT DISTINCT date FROM states ORDER BY 1")] == [
        DAYS[0],
        *DAYS[7:12],
    ]
    with open_store(desk.store) as store:
        assert store.state_before(("six", "tr-eur"), to_day(DAYS[7]))["day"] == DAYS[0]
        assert store.state_before(("six", "tr-eur"), to_day(DAYS[0])) is None


def test_two_data_folders_can_share_a_store(desk):
    other = desk.folder / "other"
    other.mkdir()
    (other / "series.csv").write_text("date,id,value\n2021-03-02,X,9\n2021-03-02,Y,2\n")
    desk.publish("2021-03-02", only="six")
    assert run(desk.rules / "spread.yaml", other, desk.store, "2021-03-02").series[0].level == Decimal("7.00")
    desk.publish("2021-03-03", only="six")
    assert verify(desk.store).series == 3


def test_worker_processes_give_the_same_store(desk):
    assert desk.run("2021-03-22", "--jobs", 2).exit_code == 0
    desk.assert_as_calculated("2021-03-22")


def test_a_cluster_gives_the_same_store(desk):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        assert desk.run("2021-03-22", "--scheduler", cluster.scheduler_address).exit_code == 0
    desk.assert_as_calculated("2021-03-22")


def test_the_log_and_the_report_in_python(desk):
    log = desk.folder / "log.jsonl"
    desk.run("2021-04-06", "--log", log, only="spread")
    desk.run("soon", "--log", log, only="spread")
    lines = [json.loads(line) for line in log.read_text().splitlines()]
    assert [(line["event"], line["severity"], line.get("exit_code")) for line in lines] == [
        *[("started", "info", None), ("series", "warning", None), ("ended", "warning", 75)],
        *[("started", "info", None), ("error", "error", None), ("ended", "error", 2)],
    ]
    with pytest.raises(TryLater, match="ends on 2021-04-01"):
        run(desk.rules / "spread.yaml", desk.data, desk.store, "2021-04-06").check()
    with pytest.raises(DataError, match="stored start"):
        run(desk.rules / "spread.yaml", desk.data, desk.store, "2021-04-06", start=DAYS[1], level=1).check()


def test_the_summary_in_words(desk):
    result = indexsmith("run", *desk.arguments("spread"), "--date", "2021-03-02")
    assert result.stdout == "spread tr-eur: 2 days published, 102.00 A on 2021-03-02\n"


def test_real_dax_closes_day_by_day(shared, tmp_path):
    folder, store = shared / "data/dax-2012-2015", tmp_path / "dax.db"
    expected = read_rows(folder / "expected/levels.csv")
    starts = {
        f"dax:{variant}": (expected[0]["date"], expected[0][variant]) for variant in ("tr-eur", "pr-eur")
    }
    days = [row["date"] for row in expected]
    around_events = [
        day for day in days if "2013-06-19" <= day <= "2013-06-25" or "2013-07-04" <= day <= "2013-07-09"
    ]
    for day in sorted({*days[::90], *around_events, days[-1]}):
        run("dax", folder / "data", store, day, starts=starts).check()
    stored = files(export(store))
    for variant in ("tr-eur", "pr-eur"):
        levels = [
            (row["date"], Decimal(row["level"])) for row in read_rows(stored["levels"], variant=variant)
        ]
        assert levels == [(row["date"], Decimal(row[variant])) for row in expected]
    assert stored == files(calc("dax", folder / "data", starts=starts))
    assert verify(store).levels == 2 * 625
