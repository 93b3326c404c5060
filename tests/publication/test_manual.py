"""The examples of the manual, as they are printed."""

import re


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def test_the_queries(repository, desk):
    desk.edit_rule("spread", "id: spread", "id: my-index")
    desk.publish("2021-03-02", only="spread")
    desk.row("series", date="2021-03-02", id="X")["value"] = 154
    desk.restate("2021-03-02", only="spread")
    levels, restatements = map(desk.sql, blocks(repository / "docs/reference/store.md", "sql"))
    assert [row[:3] for row in levels] == [("2021-03-01", "100.00", "A"), ("2021-03-02", "103.00", "A")]
    assert [row[1:] for row in restatements] == [("my-index", "tr-eur", "2021-03-02", "a correction")]
