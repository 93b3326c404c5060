"""`check` tells a user what a rule needs, and the calculation loads what it reads. The two must agree."""

from indexsmith.rulebook import RuleLoader
from indexsmith.rulebook.catalogue import catalogue_paths
from indexsmith.rulebook.data_use import data_use
from indexsmith.rulebook.requirements import requirements_of


def test_every_table_that_a_bundled_rule_is_said_to_need_is_loaded():
    unloaded = []
    for methodology in RuleLoader().load(list(catalogue_paths())):
        series = next(iter(methodology.series.values()))
        use = data_use(series)
        columns = {attribute.column for attribute in use.attributes}
        unloaded += [
            (methodology.id, each.what)
            for each in requirements_of(series)
            if each.tables and use.tables.isdisjoint(each.tables) and columns.isdisjoint(each.columns)
        ]
    assert unloaded == []
