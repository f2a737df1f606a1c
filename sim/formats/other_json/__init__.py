"""Job shops in the JSON of other tools.

Each module reads one format. It has a `TITLE`, `fits` to recognise it, and `read` for its data.
`fields` holds what they share.
"""

from types import ModuleType
from typing import Any

from sim.errors import InputError
from sim.formats.benchmark.instances import choose
from sim.formats.other_json import job_shop_lib, schedule_opt, schedule_opt_flexible, scheduling_lab

__all__ = ["as_scenario_data"]

_FORMATS = (job_shop_lib, schedule_opt, schedule_opt_flexible, scheduling_lab)
_UNNAMED = ("", "JobShopInstance")  # The second is job_shop_lib's default.


def as_scenario_data(
    data: Any, source: str, instance: str | None, notes: list[str]
) -> tuple[Any, str]:
    """Parsed JSON as scenario data, and its format in words.

    Args:
        instance: which to take from a list of shops, or from an object that has them by name.
        notes: is given whatever was assumed or left unused.
    """
    shops = _shops(data)
    if not shops:
        _refuse_known(data, source)
        choose([None], instance, source, notes)
        return data, "scenario JSON"
    name, shop, reader = shops[choose([name for name, *_ in shops], instance, source, notes)]
    return ({"name": name} if name else {}) | reader.read(shop, source, notes), reader.TITLE


def _shops(data: Any) -> list[tuple[str | None, dict[str, Any], ModuleType]]:
    """Each shop's name, object and reader, or nothing unless all are in a known format."""
    members: Any = ()
    if _reader(data):
        members = [(None, data)]
    elif isinstance(data, dict):
        members = data.items()
    elif isinstance(data, list):
        members = ((None, each) for each in data)
    shops = []
    for key, shop in members:
        if not (reader := _reader(shop)):
            return []
        name = key or shop.get("name") or shop.get("instance")
        shops.append(
            (name if isinstance(name, str) and name not in _UNNAMED else None, shop, reader)
        )
    return shops


def _reader(data: Any) -> ModuleType | None:
    if not isinstance(data, dict):
        return None
    return next((each for each in _FORMATS if each.fits(data)), None)


def _refuse_known(data: Any, source: str) -> None:
    match data:
        case {"makespan": _, "operations": _} | {"job_sequences": _}:
            problem = "a schedule, not a shop. Give the shop that it was made for."
        case {"tasks": _, "modes": _, "resources": _}:
            problem = "PyJobShop's problem data, which is not read. Give the shop as FJSPLIB text."
        case [{"name": _, "path": _}, *_]:
            problem = 'an index of instances, not a shop. Give the file that one "path" names.'
        case _:
            return
    raise InputError(f"{source}: this is {problem}")
