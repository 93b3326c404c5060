"""From methodologies to the files of a site: a MkDocs project in a temporary folder, and its build."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import yaml

from indexsmith.bundle import DOCS, ROOT
from indexsmith.errors import Fault
from indexsmith.rulebook import Methodology
from indexsmith.site.figures import Figures
from indexsmith.site.sources import generated, navigation

SETTINGS = "mkdocs.yml"


def write_project(folder: Path, methodologies: Sequence[Methodology], figures: Figures | None) -> None:
    """`mkdocs.yml` and `docs/` with all generated pages. Building them needs nothing of Indexsmith."""
    docs = folder / "docs"
    manual = {
        path.relative_to(DOCS).as_posix(): path.read_bytes() for path in DOCS.rglob("*") if path.is_file()
    }
    for path, content in (manual | generated(methodologies, figures)).items():
        (docs / path).parent.mkdir(parents=True, exist_ok=True)
        (docs / path).write_bytes(content)
    settings = yaml.safe_load((ROOT / SETTINGS).read_text("utf-8"))
    del settings["hooks"], settings["watch"]
    settings["nav"] = navigation(settings["nav"], methodologies)
    if figures and figures.synthetic:
        settings["copyright"] += " All index levels and weights on it are synthetic."
    (folder / SETTINGS).write_text(yaml.safe_dump(settings, sort_keys=False, allow_unicode=True), "utf-8")


def build_project(project: Path, site: Path) -> list[Fault]:
    """Build the HTML. Returns what MkDocs warns of."""
    from mkdocs.commands.build import build
    from mkdocs.config import load_config

    with _warnings() as warnings:
        config = load_config(str(project / SETTINGS), site_dir=str(site))
        config.plugins.on_startup(command="build", dirty=False)
        try:
            build(config)
        finally:
            config.plugins.on_shutdown()
    return warnings


@contextmanager
def _warnings() -> Iterator[list[Fault]]:
    faults: list[Fault] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            faults.append(Fault(record.getMessage()))

    logger, collector = logging.getLogger("mkdocs"), Collector(logging.WARNING)
    logger.addHandler(collector)
    try:
        yield faults
    finally:
        logger.removeHandler(collector)
