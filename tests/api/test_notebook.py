"""The manual's notebook runs from top to bottom in a Jupyter kernel."""

import nbformat
from nbclient import NotebookClient


def test_the_notebook_runs_and_shows_its_results(repository, tmp_path):
    notebook = nbformat.read(repository / "docs/notebooks/caps.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]
    pages = "".join(each.get("text/html", "") for each in shown)
    assert sum("image/png" in each for each in shown) == 2
    assert "<td>capped pr-eur</td>" in pages
    assert "S12 on 2023-12-18: as if its share count or free float had been about" in pages
