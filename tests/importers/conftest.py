import pytest

from indexsmith.importers import import_files
from support.folders import write


@pytest.fixture
def data(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def bring(tmp_path, data):
    """Import some text, and give all the warnings. A pair is the name of a file and its text."""

    def run(*contents, **options):
        files = [each if isinstance(each, tuple) else (f"file{n}", each) for n, each in enumerate(contents)]
        paths = [write(tmp_path, **{f"{name}_csv": text}) / f"{name}.csv" for name, text in files]
        return "\n".join(map(str, import_files(paths, data, **options).warnings))

    return run
