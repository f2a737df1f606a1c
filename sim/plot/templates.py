"""Filling in HTML templates, for every page that dsevolve writes."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jinja2 import Template


def render(template: Path, **values: object) -> str:
    """A Jinja template, filled in. Values are escaped, and a missing one is an error."""
    return _compiled(template).render(values)


@cache
def _compiled(template: Path) -> "Template":
    import jinja2  # Most commands write no page, and should not wait for this.

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(template.parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.policies["json.dumps_kwargs"] = {}  # Jinja would sort the keys.
    return environment.get_template(template.name)
