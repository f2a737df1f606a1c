"""MkDocs hooks, so that the same pages read well in the site and on a git host."""

import logging
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

_OUTSIDE_DOCS = re.compile(r"]\(\.\./([^)]+)\)")
_INTO_DOCS = "](docs/"
_DOCSTRINGS = re.compile(r"<!-- docstrings: (.*) -->")
_FROM_ANOTHER_HOST = re.compile(r'<(?:script|link|img|iframe)\b[^>]*="((?:https?:)?//[^"]*)')
_CODE = re.compile(r"`[^`\n]+`")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Copy into the site each file of the checkout that a page links to."""
    root = Path(config.docs_dir).parent
    pages = files.documentation_pages()
    for name in {name for page in pages for name in _OUTSIDE_DOCS.findall(page.content_string)}:
        if (root / name).is_file():  # A link to any other is reported as broken.
            copy = File(name, str(root), config.site_dir, use_directory_urls=False)
            files.append(copy)
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Point those links at the copies, ask for docstrings, and unescape the bars in a table's code.

    A git host would show mkdocstrings' own lines as they are, so the pages keep them in comments.
    """
    markdown = _DOCSTRINGS.sub(
        lambda names: "\n\n".join(f"::: dsevolve.{name}" for name in names[1].split()), markdown
    )
    markdown = _OUTSIDE_DOCS.sub(r"](\1)", markdown).replace(_INTO_DOCS, "](")
    return _CODE.sub(lambda code: code[0].replace("\\|", "|"), markdown)


def on_post_page(output: str, **_: object) -> None:
    """Warn of anything that a page would load from another host, which fails a strict build."""
    for address in _FROM_ANOTHER_HOST.findall(output):
        logging.getLogger("mkdocs.hooks").warning("A page loads %s from another host.", address)
