"""Labels that are held, and labels that follow an index's inputs. All data is synthetic."""

from indexsmith.api.live import publish_live
from support.live import feed, live
from support.running import indexsmith, read_rows, write_rule, write_tables
from support.small import DAYS, RULE, market

DAY, CLOSES = DAYS[1], {"A": [100], "B": [50]}  # the index holds 5 of A and 10 of B
SMALL = RULE + 'intraday: {to: "09:01"}'


def follower(folder, name="twice", formula="2 * U", inputs="{U: {index: small}}"):
    write_rule(folder, SMALL, "small")
    text = f"""
        id: {name}
        kind: derived
        calendar: xetra
        base: {{date: {DAYS[0]}, level: 2000}}
        variants: {{tr-eur: {{}}}}
        inputs: {inputs}
        level: {{formula: {formula}}}
        intraday: {{every: 15 seconds, from: "09:00", to: "09:01", zone: Europe/Berlin}}
    """
    return write_rule(folder, text, name)


def labels(result, index="small"):
    return "".join(row["label"] for row in result.rows if row["index"] == index)


def attended(folder, *ticks):
    rule, ticks = write_rule(folder, SMALL), feed(DAY, *ticks)
    return live(rule, market(folder, CLOSES), DAY, ticks, "--variant", "tr-eur", "--hold-unchecked")


def test_a_held_label_stays_while_the_level_is_away(tmp_path):
    assert labels(attended(tmp_path, "09:00:00,A,100", "09:00:10,A,110")) == "AUUUU"


def test_a_held_label_ends_when_the_level_comes_back(tmp_path):
    ticks = ["09:00:00,A,100", "09:00:10,A,110", "09:00:40,A,102", "09:00:50,small,confirm"]
    result = attended(tmp_path, *ticks)  # 1010 is just 1% from 1000
    assert labels(result) == "AUUAA"
    assert "nothing to confirm" in result.stderr


def test_a_confirmed_level_is_the_new_reference(tmp_path):
    result = attended(tmp_path, "09:00:00,A,100", "09:00:10,A,110", "09:00:40,small,confirm")
    assert labels(result) == "AUUAAA"
    assert (result.rows[3]["time"], result.rows[3]["level"]) == (result.rows[2]["time"], "1050.00")


def test_an_operator_confirms_through_a_file(tmp_path):
    commands = tmp_path / "commands.csv"
    commands.write_text(",small,correct\n")  # of an earlier session
    rule, data, seen = write_rule(tmp_path, SMALL), market(tmp_path, CLOSES), ""
    ticks = feed(DAY, "09:00:00,A,110").splitlines()
    for each in publish_live(
        rule, data, DAY, ticks, variant="tr-eur", hold_unchecked=True, commands=commands
    ):
        seen += each.label
        if seen == "UU":
            commands.write_text(",small,correct\n,small,confirm\n")
    assert seen == "UUAAAA"


def test_a_follower_is_unchecked_with_its_parent_and_is_confirmed_with_it(tmp_path):
    ticks = feed(DAY, "09:00:00,A,100", "09:00:10,A,110", "09:00:40,small,confirm")
    result = live(follower(tmp_path), market(tmp_path, CLOSES), DAY, ticks, "--hold-unchecked")
    assert labels(result, "twice") == labels(result) == "AUUAAA"


def test_a_tick_of_a_series_does_not_make_an_indicative_parent_official(tmp_path):
    rule = follower(tmp_path, formula="U + X", inputs="{U: {index: small}, X: {series: X}}")
    data = market(tmp_path, CLOSES, series=f"date,id,value\n{DAYS[0]},X,1000")
    result = live(rule, data, DAY, feed(DAY, "09:00:00,X,1001", "09:00:20,A,100"))
    assert labels(result, "twice") == labels(result) == "IIAAA"


def gap(folder):
    """The second day has no prices."""
    rows = [f"{day},{id_},{CLOSES[id_][0]}" for day in (DAYS[0], DAYS[2]) for id_ in CLOSES]
    return market(folder, {}, prices="\n".join(["date,id,close", *rows]))


def closing_labels(folder, index):
    return "".join(row["label"] for row in read_rows(folder / "levels.csv", index=index))


def test_the_label_of_a_close_passes_down_a_line_of_followers(tmp_path):
    follower(tmp_path)
    rule = follower(tmp_path, "again", "U", "{U: {index: twice}}")
    assert indexsmith("calc", rule, "--data", gap(tmp_path), "--out", tmp_path / "out").exit_code == 0
    assert closing_labels(tmp_path / "out", "again") == "AIA"


def test_an_input_that_the_day_does_not_read_leaves_the_label_alone(tmp_path):
    rule = follower(tmp_path, formula=f"if date = {DAYS[1]} then 2000 else 2 * U")
    assert indexsmith("calc", rule, "--data", gap(tmp_path), "--out", tmp_path / "out").exit_code == 0
    assert closing_labels(tmp_path / "out", "twice") == "AAA"


def test_a_close_from_a_suspended_series_is_indicative(tmp_path):
    rule = follower(tmp_path, inputs="{U: {series: X}}")
    suspended = f"id,from,to\nX,{DAYS[1]}T08:00Z,{DAYS[1]}T20:00Z"
    data = write_tables(
        tmp_path / "data", series=f"date,id,value\n{DAYS[0]},X,1\n{DAYS[2]},X,1", suspensions=suspended
    )
    assert indexsmith("calc", rule, "--data", data, "--out", tmp_path / "out").exit_code == 0
    assert closing_labels(tmp_path / "out", "twice") == "AIA"


def test_a_follower_that_is_run_later_takes_the_labels_from_the_store(tmp_path):
    rule, store = follower(tmp_path), tmp_path / "store.db"
    common = ("--data", gap(tmp_path), "--store", store, "--date", DAYS[2], "--variant", "tr-eur")
    if indexsmith("run", tmp_path / "small.yaml", *common).exit_code:  # the day without prices is held
        approval = ("--store", store, "--date", DAYS[1], "--by", "operations", "--reason", "an outage")
        assert indexsmith("approve", "small", *approval).exit_code == 0
        assert indexsmith("run", tmp_path / "small.yaml", *common).exit_code == 0
    assert indexsmith("run", rule, *common).exit_code == 0
    assert indexsmith("verify", "--store", store).exit_code == 0
    assert indexsmith("export", "--store", store, "--out", tmp_path / "out").exit_code == 0
    assert closing_labels(tmp_path / "out", "twice") == "AIA"
