"""The example notebook, in a real kernel. Its build is tagged to be skipped."""

from concurrent.futures import ThreadPoolExecutor

import nbformat
from nbclient import NotebookClient

from tests.shops import ROOT


def test_the_example_runs_and_shows_each_chart_once(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(ROOT / "examples" / "notebook.ipynb", as_version=4)
    client = NotebookClient(
        notebook, startup_timeout=240, resources={"metadata": {"path": tmp_path}}
    )
    # On a thread, since Playwright may have a loop of its own running on this one.
    with ThreadPoolExecutor() as thread:
        thread.submit(client.execute).result()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == [
        "note: no shifts are given, so the plant works round the clock.\n"
    ]
    shown = [output.data for output in outputs if "data" in output]
    (chart,) = (each for each in shown if "<iframe" in each.get("text/html", ""))
    assert chart["text/plain"].endswith(", 12 operations>")
    assert sum("image/png" in each for each in shown) == 1
