"""`python -m scripts.manual.refresh [PAGE...]` rewrites the examples' outputs and pictures.

It runs their steps with the `dsevolve` beside this Python, and needs Chromium.
"""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from scripts.manual.pages import EXAMPLES, pictures_of, steps_of
from scripts.manual.running import Reader, StepFailed


def refresh(page: Path) -> None:
    """Run a page's steps, and put in it what they print and draw."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Reader(Path(folder), Path(sys.executable).parent, os.environ) as reader,
    ):
        outputs = [(step, reader.run(step)) for step in steps_of(page)]
        for target, source in pictures_of(page).items():
            if source.endswith(".png"):
                shutil.copyfile(reader.folder / source, target)
            elif source.endswith(".html"):
                _screenshot((reader.folder / source).as_uri(), target)
            else:
                _screenshot(reader.with_own_port(source), target)
    text = page.read_text("utf-8")
    for step, printed in reversed(outputs):  # So that the places of earlier ones stay as they are.
        if step.shown is not None:
            start, end = step.shown_at
            text = text[:start] + step.excerpt(printed) + text[end:]
    page.write_text(text, "utf-8")


def _screenshot(address: str, target: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": 1200, "height": 900})
        tab.set_default_timeout(120_000)
        tab.goto(address)
        tab.get_by_text("Shrink closed time").wait_for()  # Both pages have the chart.
        tab.wait_for_timeout(3000)  # The desk fills in its chances a little later.
        tab.screenshot(path=target)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, default=EXAMPLES)
    for each in parser.parse_args().pages:
        try:
            refresh(each)
        except StepFailed as failure:
            sys.exit(f"{each.name} is unchanged, since\n{failure}")
        print(f"Rewrote {each.name}. See that its sentences still fit its outputs.")
