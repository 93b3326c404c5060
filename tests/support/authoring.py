"""Fixtures for tests that write and edit rule files as an author does."""

import pytest

from indexsmith.api.authoring import new


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An author's empty folder, as the working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def edit(here):
    """Replaces a text in a file of the new rules `basket` and `derived`, and returns its line."""
    new("basket")
    new("derived", kind="derived")

    def replace(old, text, file="basket.yaml"):
        before = (here / file).read_text("utf-8")
        assert before.count(old) == 1
        (here / file).write_text(before.replace(old, text), "utf-8")
        return before[: before.index(old)].count("\n") + 1

    return replace
