"""The kinds of table, their columns, and what else people call them."""

import re
from typing import Literal, NamedTuple

from sim.model.clock import Unit

Content = Literal["text", "number", "duration", "moment"]

UNIT_WORDS: dict[str, Unit] = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "seconds"),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std"), "hours"),
    **dict.fromkeys(("d", "day", "days"), "days"),
}
_NUMBERINGS = ("id", "no", "nr", "num", "number", "code")


class Column(NamedTuple):
    """`synonyms` are separated by spaces. Those after a bar yield to those before it.

    An `incidental` column may be there for another purpose, so it never stops the rest being read.
    """

    content: Content
    synonyms: str = ""
    required: bool = False
    incidental: bool = False


class Layout(NamedTuple):
    """`names` are what a sheet or a file of this kind may be called."""

    names: str
    columns: dict[str, Column]


_MACHINE = "resource equipment maschine 机器 设备 | workcentre workcenter workstation"
_FAMILY = "productfamily setupfamily setupgroup partfamily"
_TIME = "duration processingtime processtime plannedtime runtime operationtime cycletime span"
_START = Column("moment", "from begin starttime startdate", required=True)
_END = "to until finish endtime enddate"

# fmt: off
LAYOUTS = {
    "routing": Layout("routing routings routes operations", {
        "job": Column("text", "order workorder auftrag 订单 工单 | case lot batch", True),
        "step": Column("text", "sequence seq operationsequence | operation op vorgang 工序", True),
        "machine": Column("text", _MACHINE, True),
        "time": Column("duration", f"{_TIME} dauer zeit 工时 | minutes hours seconds", True),
        "quantity": Column("number", "qty orderquantity orderqty pieces lotsize menge 数量"),
        "arrival": Column("moment", "arrivaltime arrivaldate arrives"),
        "not_before": Column("moment", "earlieststart release releasedate releasetime"),
        "due": Column("moment", "duedate duetime deadline deliverydate termin 交期"),
        "cancelled": Column("moment", "canceled cancelledat canceledat"),
        "family": Column("text", _FAMILY),
        "actual": Column("duration", "actualtime actualduration"),
        "status": Column("text", "progress state"),
        "left": Column("duration", "timeleft remainingtime timeremaining"),
        # As text, so that "weight (kg)" is another column, and no time is read by their decimals.
        "weight": Column("text", "priorityweight tardinessweight", incidental=True),
        "priority": Column("text", "prio orderpriority priorität 优先级", incidental=True),
    }),
    "machines": Layout("machines resources", {
        "machine": Column("text", _MACHINE, True),
        "family": Column("text", f"{_FAMILY} currentfamily setupfor"),
    }),
    "shifts": Layout("shifts shift", {
        "machine": Column("text", _MACHINE),
        "days": Column("text", "day weekday weekdays", True),
        "start": Column("text", _START.synonyms, True),
        "end": Column("text", _END, True),
    }),
    "holidays": Layout("holidays holiday", {
        "date": Column("moment", "from start | day holiday", True),
        "end": Column("moment", _END),
    }),
    "closed": Layout("closed closures maintenance", {
        "machine": Column("text", _MACHINE),
        "start": _START,
        "end": Column("moment", _END, True),
    }),
    "breakdowns": Layout("breakdowns breakdown", {
        "machine": Column("text", _MACHINE, True),
        "start": _START,
        "end": Column("moment", _END),
        "expected_end": Column("moment", "expected expectedrepair"),
    }),
    "changeovers": Layout("changeovers changeover setups", {
        "machine": Column("text", _MACHINE),
        "from": Column("text", "fromfamily"),
        "to": Column("text", "tofamily"),
        "time": Column("duration", "duration changeover changeovertime setuptime | minutes", True),
    }),
    "settings": Layout("settings", {
        "setting": Column("text", "option key name", True),
        "value": Column("text", "", True),
    }),
}
# fmt: on


def words_of(text: str) -> list[str]:
    """A header or a name without its case, spaces and punctuation."""
    return re.findall(r"[^\W_]+", text[:200].casefold())


def kind_named(name: str) -> str | None:
    """The kind of table that a sheet or a file of that name holds."""
    key = "".join(words_of(name))
    return next((kind for kind, layout in LAYOUTS.items() if key in layout.names.split()), None)


def unit_in(header: str) -> Unit | None:
    """The unit in a header such as "time (min)"."""
    words = words_of(header)
    bracketed = words_of("".join(re.findall(r"[(\[](.*?)[)\]]", header[:200])))
    if bracketed:
        return UNIT_WORDS.get(bracketed[0])
    return UNIT_WORDS.get(words[-1]) if words else None


def fit(header: str, name: str, column: Column) -> int | None:
    """How far a header is from naming a column, where 0 is its own name. None if it does not."""
    words = words_of(header)
    spellings = {"".join(words): 1}
    if column.content != "text":
        bare = words_of(re.sub(r"[(\[].*?[)\]]", "", header[:200]))
        if len(bare) > 1 and bare[-1] in UNIT_WORDS:
            bare = bare[:-2] if bare[-2] == "in" else bare[:-1]
        spellings.setdefault("".join(bare), 1)
    else:
        # "operation no" is likelier to hold the step's number than "operation" is.
        for ending, distance in (*((each, 0) for each in _NUMBERINGS), ("name", 9)):
            spellings.setdefault("".join(words).removesuffix(ending), distance)
    if "".join(words) == name.replace("_", ""):
        return 0
    tiers = [name.replace("_", ""), *column.synonyms.split("|")]
    fits = [
        1 + 2 * tier + distance
        for tier, names in enumerate(tiers)
        for spelling, distance in spellings.items()
        if spelling in names.split()
    ]
    return min(fits, default=None)
