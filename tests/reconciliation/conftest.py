import pytest

from support.planted import Dax


@pytest.fixture(scope="session")
def dax(shared, tmp_path_factory):
    return Dax(shared, tmp_path_factory.mktemp("dax"))
