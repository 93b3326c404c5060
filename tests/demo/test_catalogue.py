"""The bundled rules against the catalogue of published series."""

from indexsmith.rulebook import RuleLoader
from support.running import indexsmith, read_rows


def test_list_is_the_catalogue(shared):
    def series(rows):
        return sorted((row["index"], row["variant"], row["name"], row["isin"]) for row in rows)

    published = series(read_rows(shared / "catalogue.csv"))
    assert len(published) == 105
    listed = series(row for row in read_rows(indexsmith("list").stdout) if row["index"] != "dax")
    assert listed == [each for each in published if each[0] != "dax"]


def test_alpha_codes_are_the_catalogues(shared):
    ours = {series.key: series.alpha for rule in RuleLoader().load(None) for series in rule.series.values()}
    published = {(row["index"], row["variant"]): row["alpha"] for row in read_rows(shared / "catalogue.csv")}
    assert {key: ours[key] for key in published} == published
