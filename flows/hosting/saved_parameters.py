"""Telling what a person chose in a form from the defaults that the form saved along with it.

The UI saves every field. Were they all kept, no new default would ever arrive. A form is the JSON
schema of a flow's parameters, and a field in a group is named as in `("tables", "timezone")`.
"""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Any

from prefect.utilities.schema_tools.validation import validate

Values = dict[str, Any]
Form = Mapping[str, Any]
Choices = dict[tuple[str, ...], Any]


def choices_in(saved: Values, given: Values, form: Form) -> Choices:
    """The saved values that are not what the form showed: a `given` value, or else its default."""

    def differing(values: Values, shown: Values, fields: Form) -> Iterator[tuple[Any, Any]]:
        for name, value in values.items():
            field = fields.get(name, {})
            before = shown.get(name, field.get("default"))
            if isinstance(value, dict) and (group := _fields_of_group(field, form)):
                for path, chosen in differing(value, before or {}, group):
                    yield (name, *path), chosen
            elif value != before:
                yield (name,), value

    return dict(differing(saved, given, form.get("properties", {})))


def _fields_of_group(field: Form, form: Form) -> Form | None:
    for kind in (field, *field.get("anyOf", ())):
        if "$ref" in kind:
            group: Form = form["definitions"][kind["$ref"].rpartition("/")[2]]
            return group.get("properties")
    return None


def with_choices(given: Values, choices: Choices) -> Values:
    """The `given` values, with the choices in their places."""
    values = deepcopy(given)
    for (*groups, name), value in choices.items():
        place = values
        for group in groups:
            place[group] = place.get(group) or {}
            place = place[group]
        place[name] = value
    return values


def objection(form: Form, path: tuple[str, ...], value: object) -> str | None:
    """Why a form does not take a choice. None if it does."""
    if path[0] not in form["properties"]:
        return "there is no such parameter any more"
    return (
        "it is no longer valid" if validate(with_choices({}, {path: value}), dict(form)) else None
    )
