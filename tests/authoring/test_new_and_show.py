import json
from pathlib import Path
from urllib.request import url2pathname

import pytest
import yaml
from jsonschema import Draft7Validator

from indexsmith.api.authoring import show
from indexsmith.bundle import SCHEMAS
from indexsmith.rulebook import RuleLoader, catalogue_paths
from support.running import indexsmith, write_rule


@pytest.mark.parametrize(("id_", "kind"), [("mine", "basket"), ("mine", "derived"), ("2030", "basket")])
def test_a_new_rule_passes_and_names_its_schemas(here, id_, kind):
    assert indexsmith("new", id_, "--kind", kind, "--out", "rules").exit_code == 0
    for command in ("check", "test"):
        result = indexsmith(command, "rules")
        assert (result.exit_code, result.stderr) == (0, "")
    for file, schema in ((f"{id_}.yaml", "methodology"), (f"{id_}.test.yaml", "test")):
        address = (here / "rules" / file).read_text("utf-8").splitlines()[0].partition("$schema=file://")[2]
        assert Path(url2pathname(address)) == SCHEMAS / f"{schema}.schema.json"


def test_the_amendment_in_the_comments_of_a_new_rule_works(here, edit):
    head, tail = (here / "basket.yaml").read_text("utf-8").split("#\n# amendments")
    write_rule(here, f"{head}amendments" + tail.replace("\n# ", "\n"), "basket")
    assert yaml.safe_load(show("basket.yaml"))["parameters"]["cap"]["value"] == "30%"


@pytest.mark.parametrize("file", ["mine.yaml", "mine.test.yaml"])
def test_new_never_overwrites(here, file):
    (here / file).write_text("my work")
    assert indexsmith("new", "mine").exit_code == 1
    assert {path.name: path.read_text() for path in here.iterdir()} == {file: "my work"}


@pytest.mark.parametrize(
    ("id_", "words"), [("My Index", "`my-index`"), ("../up.yaml", "`up`"), ("dax", "`extends: dax`")]
)
def test_an_id_that_will_not_do(here, id_, words):
    result = indexsmith("new", id_)
    assert result.exit_code == 2
    assert words in result.stderr
    assert not list(here.iterdir())


def test_the_schema_of_tests_is_a_schema():
    Draft7Validator.check_schema(json.loads((SCHEMAS / "test.schema.json").read_text("utf-8")))


@pytest.mark.parametrize(("day", "cap"), [("2006-08-31", "15%"), ("2006-09-01", "10%")])
def test_show_puts_in_the_amendments_of_a_date(day, cap):
    rule = yaml.safe_load(indexsmith("show", "dax", "--date", day).stdout)
    assert rule["parameters"]["cap"]["value"] == cap
    assert rule["calendar"] == "xetra"
    assert not {"extends", "amendments"} & set(rule)


def test_show_puts_in_what_a_variant_sets():
    rule = yaml.safe_load(show("shortdax", variant="pr-eur"))
    assert (rule["inputs"]["U"]["series"], list(rule["variants"])) == ("DAXK", ["pr-eur"])
    assert indexsmith("show", "shortdax", "--variant", "pr-usd").exit_code == 2


def test_every_rule_as_shown_has_the_same_formulas_and_events(here):
    def said(rule):
        latest = {name: series.versions[-1] for name, series in rule.series.items()}
        return rule.base, {name: (r.expressions, r.events, r.hours) for name, r in latest.items()}

    for rule in RuleLoader().load(catalogue_paths()):
        assert said(RuleLoader().read(write_rule(here, show(rule.id)))) == said(rule), rule.id


def test_show_keeps_texts_and_decimals_as_they_are(here, edit):
    edit("  size:", '  ids: [0700, 7203, "1234", NO, "True", "1.50"]\n  fine: 0.1234567890123456789\n  size:')
    rules = [
        RuleLoader().read(path) for path in (here / "basket.yaml", write_rule(here, show("basket.yaml")))
    ]
    assert rules[0].document["parameters"] == rules[1].document["parameters"]
