"""On randomly damaged tables, `check` and `calc` give messages and no traceback, and they agree."""

import random

import pytest

from indexsmith import IndexsmithError
from indexsmith.authoring.data_coverage import check_data
from indexsmith.batch.running import Task, period_of, run_tasks
from indexsmith.calculation.job import Job
from indexsmith.checks import Finding, load_market
from indexsmith.readers.table import Table, Tables
from indexsmith.rulebook import RuleLoader
from support import small
from support.running import write_rule

RULE = small.RULE.replace('member_of("ALL")', 'member_of("ALL") and tax < 1 and (volume otherwise 1) > 0')
RULE += "data: {land: {type: text}, tax: {key: land, table: taxes}}"

SOUND = {
    "instruments": "id,currency,exchange,land\nA,EUR,X,DE\nB,GBX,Y,GB\nC,EUR,X,DE",
    "reference": "date,id,shares,free_float\n2024-01-02,A,1000,1\n2024-01-02,B,20,1\n2024-01-02,C,500,1",
    "members": "universe,id,from,to\nALL,A,2024-01-02,\nALL,B,2024-01-02,2024-03-20",
    "prices": "date,id,close,volume\n"
    + "\n".join(f"{day},{id_},{100 + n},5" for n, day in enumerate(small.DAYS[:6]) for id_ in "ABC"),
    "actions": small.actions("2024-03-12,A,dividend,1,,,,,GBP", "2024-03-13,B,rights,,1,9,90"),
    "fx": "date,currency,rate\n2024-03-08,GBP,0.85\n2024-03-14,GBP,0.86",
    "decisions": "date,index,decision,id,new_id,until,by,reason\n2024-03-12,small,exclude,C,,,committee,test",
    "taxes": "date,land,tax\n2020-01-01,DE,0.2\n2020-01-01,GB,0",
}
CELLS = [
    "",
    "0",
    "-1",
    "1e40",
    "x",
    "a",
    "A",
    "EUR",
    "eur",
    "split",
    "2024-03-16",
    "1900-01-01",
    "2099-01-01",
]


def damaged(rng):
    tables = {name: [line.split(",") for line in text.splitlines()] for name, text in SOUND.items()}
    for _ in range(rng.randint(1, 3)):
        name = rng.choice(sorted(tables))
        rows, harm = tables[name], rng.random()
        row = rng.choice(rows)
        if harm < 0.08:
            del tables[name]
        elif harm < 0.16:
            del rows[1:]
        elif harm < 0.28:
            rows[0][rng.randrange(len(row))] += "x"
        elif row is not rows[0]:
            if harm < 0.5:
                rows.append(row := list(row))
            row[rng.randrange(len(row))] = rng.choice(CELLS)
    columns = {
        name: {each[0]: list(each[1:]) for each in zip(*rows, strict=True)} for name, rows in tables.items()
    }
    return Tables({name: Table.from_columns(name, own) for name, own in columns.items()}, "memory")


@pytest.fixture(scope="module")
def series(tmp_path_factory):
    return RuleLoader().load(write_rule(tmp_path_factory.mktemp("rule"), RULE))[0].variant("tr-eur")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(60))
def test_check_finds_whatever_calc_finds(series, seed):
    tables, task = damaged(random.Random(seed)), Task(Job(series))
    report = check_data(tables, {"small": [series]}, None, None, demanded=True)
    checked = load_market(tables, [task.job])
    ((_, outcome),) = run_tasks([task], checked)
    found = [*checked.warnings([period_of(task, outcome)])]
    found += outcome.faults if isinstance(outcome, IndexsmithError) else ()

    def marks(faults):
        return {(each.check, each.severity, each.table) for each in faults if isinstance(each, Finding)}

    assert marks(found) <= marks([*report.errors, *report.warnings])
