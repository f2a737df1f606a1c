"""Prompts, filled in from template files that a user can override."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from string import Template

from evolution.briefs import brief_for
from evolution.llm.structured import DEFAULT_TERMS
from evolution.member import Member
from evolution.proposer import Request
from sim.errors import InputError, suggestion
from sim.formats.text import read_text
from sim.model.objective import Objective
from sim.rules.terminals import TERMINALS

DEFAULTS = Path(__file__).parent / "prompts"
PLACEHOLDERS = (
    "terminals",
    "functions",
    "parents",
    "persona",
    "philosophy",
    "variant",
    "hint",
    "error",
    "aim",
    "keep",
    "behaviour",
    "descriptor",
    "max_terms",
)


def read_templates(overrides: Path | None = None) -> dict[str, str]:
    """Every template by name. A file in `overrides` replaces the default of its name."""
    templates = {path.stem: path.read_text("utf-8") for path in sorted(DEFAULTS.glob("*.md"))}
    if overrides is None:
        return templates
    paths = sorted(path for path in overrides.glob("*") if path.suffix.lower() in (".md", ".txt"))
    if not paths:
        raise InputError(
            f"{overrides}: no .md templates. `dsevolve prompts DIR` writes the defaults."
        )
    for path in paths:
        if path.stem not in templates:
            fix = suggestion(path.stem, templates) or f" The names are {', '.join(templates)}."
            raise InputError(f"{path}: no prompt has this name.{fix}")
        templates[path.stem] = read_text(path)
        for name in Template(templates[path.stem]).get_identifiers():
            if name not in PLACEHOLDERS:
                fix = suggestion(name, PLACEHOLDERS) or " Write $$ for a dollar sign."
                raise InputError(f"{path}: unknown placeholder ${name}.{fix}")
    return templates


def fill(
    templates: Mapping[str, str],
    name: str,
    request: Request,
    terminals: Sequence[str],
    objective: Objective,
    error: str = "",
    max_terms: int = DEFAULT_TERMS,
) -> str:
    """One template, filled in for a request."""
    brief = brief_for(objective)
    parents = enumerate(request.parents, start=1)
    values = {
        **brief.wording,
        "descriptor": brief.descriptor_title,
        "terminals": "\n".join(f"- {t}: {TERMINALS[t].meaning}" for t in terminals),
        "parents": "\n\n".join(_described(n, parent, objective) for n, parent in parents),
        "persona": request.persona.name if request.persona else "",
        "philosophy": request.persona.philosophy if request.persona else "",
        "variant": request.variant + 1,
        "hint": request.hint,
        "error": error,
        "max_terms": max_terms,
    }
    return Template(templates[name]).safe_substitute(values).strip()


def _described(number: int, rule: Member, objective: Objective) -> str:
    brief, (first, waiting, novelty) = brief_for(objective), rule.behaviour
    return (
        f"Rule {number}: {rule.idea}\n```python\n{rule.text}\n```\n"
        f"{objective.title.capitalize()} {brief.percent(rule.fitness):.2f}% {brief.fitness_title}. "
        f"{brief.descriptor_title.capitalize()} {first:.3f}, waiting ratio {waiting:.3f}, "
        f"novelty {novelty:.3f}."
    )
