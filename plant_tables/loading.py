"""The front door: a shop of any format is read, and no guess gets past it unless it is accepted."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path

from plant_tables.drafting import Draft, Given, draft
from plant_tables.gathering import file_at
from plant_tables.mapping.entries import SUFFIX, Mapping, parse_mapping
from plant_tables.mapping.questions import OpenQuestions, Question
from plant_tables.options import ReadOptions
from sim.errors import DsevolveError, InputError, shown, suggestion
from sim.files import save
from sim.formats.text import logged_notes, read_text
from sim.model.scenario import Scenario

# Puts a question to the user, where there is one to ask, and gives the answer.
ASK: ContextVar[Callable[[Question], str] | None] = ContextVar("ask", default=None)


def read_scenario(path: Path, options: ReadOptions | None = None) -> Scenario:
    """The scenario in a file of any format. Notes on it are logged as warnings.

    Raises:
        OpenQuestions: a table can be read in more ways than one.
        InputError: the file or an option is wrong.
    """
    return read_files([path], options)[0].scenario


def read_files(paths: Sequence[Path], options: ReadOptions | None = None) -> list[Draft]:
    """The same for several shops, each with all that was understood of it."""
    with logged_notes() as notes:
        drafts = [
            load_file(path, options or ReadOptions(), alone=len(paths) == 1) for path in paths
        ]
        require_answers_used(drafts)
        notes += [note for each in drafts for note in each.notes]
    return drafts


def load_file(path: Path, options: ReadOptions, *, alone: bool = True) -> Draft:
    """One file, with the tables and the mapping beside it."""
    return load_with(
        Given([file_at(path)], options, on_disk=True), mapping_beside(path), alone=alone
    )


def mapping_beside(path: Path) -> Path:
    """Where a file's answers are kept."""
    return path.with_name(path.stem + SUFFIX)


def load_with(given: Given, usual_mapping: Path | None, *, alone: bool = True) -> Draft:
    """Read by the mapping that the options name, or else the usual one. New answers go into it.

    Args:
        alone: whether the options' answers are all for this shop.
    """
    options, mapping = given.options, Mapping()
    path = Path(options.mapping) if options.mapping else usual_mapping
    if path and (path.exists() or (options.mapping and not (options.accept or options.answer))):
        mapping = parse_mapping(read_text(path), str(path))
    result = settled(given, mapping)
    if alone:
        require_answers_used([result])
    if path and path.exists():
        result.notes += [f"it is read by the answers in {path}."] * bool(result.tables)
        result.sources.append(path)
    if path and result.interview.answered and (new := mapping_of(result)) != mapping:
        try:
            save(path, new.to_yaml().encode())
            result.notes.append(f"the answers are saved in {path}.")
        except DsevolveError as error:
            result.notes.append(f"the answers could not be saved, so give --mapping FILE. {error}")
    return result


def settled(given: Given, mapping: Mapping) -> Draft:
    """A draft that has a scenario, and whose questions have all been answered or accepted."""
    result = draft(given, mapping)
    while result.questions and not given.options.accept and (ask := ASK.get()):
        answers = [*given.options.answer, *(f"{each.id}={ask(each)}" for each in result.questions)]
        given = replace(given, options=given.options.model_copy(update={"answer": answers}))
        result = draft(given, mapping)
        # One answer may make another needless.
        result.interview.answered |= result.interview.answers.keys()
    if result.questions and (result.problem or not given.options.accept):
        raise OpenQuestions(result.questions, str(result.problem) if result.problem else None)
    if result.problem:
        raise result.problem
    for question in result.questions:
        result.notes.append(
            f"accepted {shown(f'{question.id}={question.suggestion}', width=400)}. "
            f"{question.effect}"
        )
        result.interview.answered.add(question.id)
    return result


def require_answers_used(drafts: Sequence[Draft]) -> None:
    """Refuse an answer that none of some shops has a use for, since its id may be mistyped."""
    interviews = [each.interview for each in drafts]
    used = {id for each in interviews for id in each.answered}
    for id in (id for each in interviews for id in each.answers if id not in used):
        known = {known for each in interviews for known in each.consulted}
        raise InputError(
            f"--answer {shown(id, width=200)}: there is no such question.{suggestion(id, known)}"
        )


def mapping_of(result: Draft) -> Mapping:
    """All that was settled, by options too, but for the start, which is that of one export."""
    interview = result.interview
    settings = interview.mapping.settings | interview.options
    settings |= {name: value for name, value in interview.answers.items() if name in settings}
    settings.pop("start", None)
    return interview.mapping.model_copy(update={"settings": settings})
