"""The tutorial, followed as a reader would, ends in a guide to the reader's own index."""

from indexsmith.bundle import DOCS
from support.manual import follow


def test_the_tutorial_leads_from_nothing_to_a_tested_index_and_its_page(here):
    follow(DOCS / "getting-started/first-index.md")
    page = (here / "site/guides/green-three.html").read_text("utf-8")
    assert all(
        words in page for words in ("Green Three", "The cap falls to 40%.", "<math", "<svg", "ynthetic")
    )
