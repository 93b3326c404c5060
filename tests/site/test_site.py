"""The command, as a user calls it. Most tests ask for Markdown, which takes a tenth of the time."""

import subprocess
import sys

import pytest
import yaml

from indexsmith.bundle import DOCS, ROOT
from indexsmith.rulebook import catalogue_paths
from support.pages import text_of, write_market, write_rules
from support.running import indexsmith, read_rows, write_rule


def written(out, *arguments):
    result = indexsmith("site", *arguments, "--out", out, "--markdown")
    assert result.exit_code == 0, result.stderr
    return out / "docs" / "guides", result.stderr


def page(path):
    return text_of(path.read_text("utf-8"))


def test_a_cap_changes_both_the_levels_and_the_sentence(tmp_path):
    data = write_market(tmp_path / "data")
    # A has 60% and is cut to the cap, so its rise of 10% lifts the index by a tenth of the cap.
    for cap, level in (("50%", "105.00"), ("40%", "104.00")):
        rule = write_rules(tmp_path / "rules", cap) / "trio.yaml"
        assert indexsmith("calc", rule, "--data", data, "--out", tmp_path / "out").exit_code == 0
        assert read_rows(tmp_path / "out/levels.csv")[-1]["level"] == level
        guides, _ = written(tmp_path / "site", rule, "--data", data)
        assert f"No company weighs more than {cap}" in page(guides / "trio.md")
        assert f"Alpha Works A {cap[:2]}.00%" in page(guides / "trio.md")
        assert level in page(guides / "trio.md")
        assert (guides / "trio.synthetic.csv").read_bytes() == (tmp_path / "out/levels.csv").read_bytes()


def test_only_synthetic_figures_are_marked(tmp_path):
    rules, data = write_rules(tmp_path / "rules"), write_market(tmp_path / "data")
    guides, _ = written(tmp_path / "site", rules, "--data", data)
    assert all("Synthetic figures." in page(guides / f"{name}.md") for name in ("index", "trio", "double"))
    (data / "SYNTHETIC.md").unlink()
    guides, _ = written(tmp_path / "site", rules, "--data", data)
    assert not any("ynthetic" in page(path) for path in guides.glob("*.md"))
    assert sorted(path.name for path in guides.glob("*.csv")) == ["double.csv", "trio.csv"]


def test_an_index_that_the_data_cannot_calculate_keeps_its_guide(tmp_path):
    rules, data = write_rules(tmp_path / "rules"), write_market(tmp_path / "data")
    start = ("--start", "2024-01-03", "--level", "500", "--start-of", "trio", "2024-01-02", "200")
    guides, warnings = written(tmp_path / "site", rules / "double.yaml", "levdax-x2", "--data", data, *start)
    assert "a guide lacks figures: levdax-x2" in warnings
    assert "## Level" in page(guides / "levdax-x2.md")
    assert "## Performance" not in page(guides / "levdax-x2.md")
    assert [row["level"] for row in read_rows(guides / "double.synthetic.csv")] == ["500.00"]
    assert [row["level"] for row in read_rows(guides / "trio.synthetic.csv")] == ["200.00", "210.00"]
    assert "Event 2024 2025" in page(guides / "trio.md")  # the data's last year, not today's


def test_a_store_gives_its_figures_its_rules_and_its_restatements(tmp_path):
    rules, data, store = write_rules(tmp_path / "rules"), write_market(tmp_path / "data"), tmp_path / "db"
    given = (rules / "trio.yaml", "--data", data, "--store", store)
    assert indexsmith("run", *given, "--date", "2024-01-03").exit_code == 0
    prices = data / "prices.csv"
    prices.write_text(prices.read_text().replace("A,11", "A,12"))
    assert indexsmith("restate", *given, "--from", "2024-01-03", "--reason", "A <wrong> close").exit_code == 0

    guides, _ = written(tmp_path / "site", "--store", store)
    assert sorted(path.name for path in guides.glob("*.md")) == ["index.md", "trio.md"]
    assert "pr-eur 3 January 2024 A <wrong> close" in page(guides / "trio.md")
    assert read_rows(guides / "trio.synthetic.csv")[-1]["level"] == "110.00"  # half of a rise of 20%

    guides, warnings = written(tmp_path / "site", write_rules(rules, "40%"), "--store", store)
    assert "No company weighs more than 50%" in page(guides / "trio.md")
    assert "its guide shows the stored one" in warnings
    assert "the store has no `double`" in warnings


def test_other_people_s_files_are_left_alone(tmp_path):
    out, rules = tmp_path / "site", write_rules(tmp_path / "rules")
    (out / "docs").mkdir(parents=True)
    (out / "docs/notes.txt").write_text("mine")
    guides, _ = written(out, rules)
    (tmp_path / "outside.txt").write_text("mine")
    with (out / ".indexsmith-site").open("a") as listing:
        listing.write("../outside.txt\n")
    written(out, rules / "trio.yaml")
    assert not (guides / "double.md").exists()
    assert (out / "docs/notes.txt").read_text() == (tmp_path / "outside.txt").read_text() == "mine"

    (guides / "double.md").write_text("mine")
    before = (guides / "index.md").read_text("utf-8")
    result = indexsmith("site", rules, "--out", out, "--markdown")
    assert result.exit_code == 2
    assert "would replace `docs/guides/double.md`" in result.stderr
    assert ((guides / "double.md").read_text(), (guides / "index.md").read_text("utf-8")) == ("mine", before)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["dax", "--data", "a", "--store", "b"], 2, "not both"),
        (["dax", "--start", "2024-01-02", "--level", "1"], 2, "Give --data too"),
        (["dax", "--data", "nowhere"], 1, "no such data folder"),
        (["dax", "--store", "nowhere"], 1, "nowhere"),
        (["divdx"], 1, "Did you mean `divdax`?"),
    ],
)
def test_wrong_arguments_write_nothing(tmp_path, monkeypatch, arguments, code, message):
    monkeypatch.chdir(tmp_path)
    result = indexsmith("site", *arguments, "--out", "site")
    assert (result.exit_code, list(tmp_path.iterdir())) == (code, [])
    assert message in result.stderr


def test_an_index_may_be_called_index(tmp_path):
    guides, _ = written(tmp_path / "site", write_rule(tmp_path, "id: index\nextends: dax"))
    assert 'href="index_.html"' in (guides / "index.md").read_text("utf-8")
    assert "## Selection" in page(guides / "index_.md")


def test_the_markdown_needs_no_hook_and_its_navigation_has_every_page(tmp_path):
    written(tmp_path, "dax")
    text = (tmp_path / "mkdocs.yml").read_text("utf-8")
    assert "hooks" not in yaml.safe_load(text)
    pages = [path.relative_to(tmp_path / "docs").as_posix() for path in (tmp_path / "docs").rglob("*.md")]
    assert [name for name in pages if f" {name}\n" not in text] == []
    assert len(pages) == len(list(DOCS.rglob("*.md"))) + 4


def test_plain_mkdocs_builds_strictly_with_every_guide(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", str(tmp_path)]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert {path.stem for path in tmp_path.glob("guides/*.html")} == {
        "index",
        *catalogue_paths(examples=False),
    }
    assert {path.stem for path in tmp_path.glob("reference/*.html")} >= {"rules", "language"}
    assert "no official publication" in page(tmp_path / "index.html")
