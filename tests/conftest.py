import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, max_examples=60, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

pytest_plugins = ["support.authoring", "support.demo"]

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party market data and published figures beside the checkout."""
    if not (SHARED / "data").is_dir():
        if os.environ.get("CI"):
            pytest.fail("../shared is missing, and CI must run the tests that read it")
        pytest.skip("needs the third-party data in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).resolve().parents[1]


def pytest_addoption(parser):
    parser.addoption(
        "--cases", type=int, default=6, help="how many cases each test of tests/properties draws"
    )
    parser.addoption(
        "--faults", type=int, default=14, help="how many faults to plant in the DAX for `compare`"
    )
    parser.addoption("--first-seed", type=int, default=0, help="the seed of the first of those cases")
    parser.addoption("--kills", type=int, default=12, help="how many commands test_interruptions.py kills")
    parser.addoption(
        "--airflow", metavar="PATH", help="the `airflow` command with which to run the manual's DAG"
    )
