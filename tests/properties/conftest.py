import random
from dataclasses import dataclass
from pathlib import Path

import pytest

from indexsmith import calc
from support.running import read_rows, write_rule, write_tables

TABLES = ("levels", "chainings", "constituents", "adjustments", "selection")


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        first, count = map(metafunc.config.getoption, ("first_seed", "cases"))
        metafunc.parametrize("seed", range(first, first + count))


@pytest.fixture
def rng(seed, request):
    """Each property draws other cases."""
    return random.Random(f"{request.node.originalname} {seed}")


@dataclass
class Files:
    """Writes drawn rules and markets to the test's folder, where they stay if the test fails."""

    folder: Path
    written: int = 0

    def rule(self, rule):
        return write_rule(self.folder, str(rule))

    def data(self, tables):
        self.written += 1
        return write_tables(
            self.folder / f"data-{self.written}", **{n: rows for n, rows in tables.items() if rows}
        )

    def calc(self, rule, tables, only=TABLES):
        results = calc(self.rule(rule), self.data(tables), only=only)
        return {name: read_rows(results.csv(name)) for name in only}


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
