"""The kinds of table, their columns, and what else people call them."""

from typing import Literal, NamedTuple

from sim.formats.tables.measures import words_of

Content = Literal["text", "number", "duration", "moment"]


class Column(NamedTuple):
    """A column of some kind of table.

    Attributes:
        synonyms: its other names, separated by spaces. Those after a bar yield to those before it.
        required: whether a table cannot do without it.
        incidental: whether it may be there for another purpose, so that two of it are no fault.
        loose: names that yield to every synonym, and that may mean something else.
    """

    content: Content
    synonyms: str = ""
    required: bool = False
    incidental: bool = False
    loose: str = ""


class Layout(NamedTuple):
    """`names` are what a sheet or a file of this kind is called, and `loose` what it may be."""

    names: str
    columns: dict[str, Column]
    loose: str = ""


def _incidental(content: Content, synonyms: str, loose: str = "") -> Column:
    return Column(content, synonyms, incidental=True, loose=loose)


# fmt: off
_MACHINE = Column(
    "text", "resource equipment maschine 机器 设备 | workcentre workcenter workstation",
    loose="machines resources workcentres workcenters workstations eligiblemachines workctr wc "
          "arbeitsplatz arbpl station 工作中心 | primarymachine preferredmachine machinegroup "
          "resourcegroup workstationtype machineoptions possiblemachines allowedmachines",
)
_NEEDS_MACHINE = _MACHINE._replace(required=True)
_FAMILY = "productfamily setupfamily setupgroup partfamily"
_TIME = "duration processingtime processtime plannedtime runtime operationtime cycletime span"
_START = Column("moment", "from begin starttime startdate", required=True)
_END = "to until finish endtime enddate"

_JOB = Column(
    "text", "order workorder auftrag 订单 工单 | case lot batch",
    loose="productionorder manufacturingorder shoporder joborder prodorder fertigungsauftrag aufnr "
          "wo mo jobs orders | salesorder",
)
_PART = _incidental(
    "text", "item product article artikel sku teil 产品 零件 itemtomanufacture productionitem "
    "| material matnr 物料",
)
_QUANTITY = Column(
    "number", "qty orderquantity orderqty pieces lotsize menge 数量",
    loose="operationquantity operationqty opqty jobquantity jobqty qtytomanufacture "
          "quantitytoproduce qtytoproduce productqty targetquantity targetqty plannedquantity "
          "plannedqty prodqty requiredqty qtyrequired orderedqty qtyordered quantityordered "
          "totalorderquantity lotqty pcs stückzahl auftragsmenge gamng",
)
_DUE = Column(
    "moment", "duedate duetime deadline deliverydate termin 交期",
    loose="dueby dueon datedue orderdue orderduedate datedeadline expecteddeliverydate delivery "
          "liefertermin | promisedate promiseddate requireddate requesteddate needby needbydate "
          "needdate shipdate basicfinishdate",
)
_OF_A_JOB = {
    "arrival": Column("moment", "arrivaltime arrivaldate arrives"),
    "not_before": Column("moment", "earlieststart release releasedate releasetime"),
    "due": _DUE,
    "cancelled": Column("moment", "canceled cancelledat canceledat"),
    # As text, so that "weight (kg)" is another column, and no time is read by their decimals.
    "weight": _incidental("text", "priorityweight tardinessweight"),
    "priority": _incidental("text", "prio orderpriority priorität 优先级"),
    "customer": _incidental("text", "client kunde 客户"),
    "after": _incidental(
        "text", "afterjob afterjobs afterorder afterorders comesafter startsafter",
        "predecessor predecessors follows dependson waitsfor vorgänger",
    ),
    "goes_into": _incidental(
        "text", "", "parent parentjob parentorder parentpart parentitem nextassembly usedin "
        "successor successors",
    ),
}
_LEFT = Column("duration", "timeleft remainingtime timeremaining")
_NEEDS = _incidental(
    "text", "need requires neededresources requiredresources secondaryresource secondaryresources",
)
_POOL = _incidental("text", "crew | resource")
_WORK_CENTRE = _incidental("text", "workcenter machinegroup workstationtype | group")
_FIRST_FAMILY = Column("text", f"{_FAMILY} currentfamily setupfor")
_ORDER_STATUS = "jobstatus orderstate workorderstatus"

LAYOUTS = {
    "routing": Layout("routing routings routes operations", {
        "job": _JOB,
        "step": Column(
            "text", "sequence seq operationsequence | operation op vorgang 工序",
            loose="opseq operseq oprseq operationseq opsequence stepsequence routingstep "
                  "operationactivity oper opr opn opac vornr arbeitsgang | stage",
        ),
        "machine": _NEEDS_MACHINE,
        "time": Column(
            "duration", f"{_TIME} dauer zeit 工时 | minutes hours seconds", True,
            loose="run cycle processing process machinetime machiningtime unittime piecetime "
                  "optime proctime prodtime productiontime worktime times durations "
                  "processingtimes expectedduration durationexpected manualduration "
                  "expectedtime expectedtimerequired timerequired "
                  "defaultduration plannedduration planned bearbeitungszeit stückzeit 加工时间 "
                  "| totaltime totalduration",
        ),
        "part": _PART,
        "operation": _incidental("text", "op vorgang 工序 stepname | task activity process"),
        "description": _incidental(
            "text", "operationdescription opdescription stepdescription operationshorttext",
        ),
        "setup": _incidental(
            "duration", "setuptime setupduration rüstzeit 准备时间", "changeover changeovertime",
        ),
        "wait": _incidental(
            "duration", "waittime waitingtime waitafter postoptime liegezeit 等待时间",
        ),
        "needs": _NEEDS,
        "quantity": _QUANTITY,
        "batch_size": _incidental("number", "batchqty batchquantity piecesperbatch loadsize"),
        "per": _incidental("number", "basequantity baseqty basismenge bmsch"),
        "family": Column("text", _FAMILY),
        "actual": Column("duration", "actualtime actualduration"),
        "status": Column("text", "progress state", loose="operationstatus opstatus stepstatus"),
        "order_status": _incidental("text", f"{_ORDER_STATUS} systemstatus"),
        "left": _LEFT,
        **_OF_A_JOB,
    }),
    "orders": Layout("orders", {
        "job": _JOB._replace(loose=f"{_JOB.loose} so po | id reference name demand"),
        "part": _PART._replace(incidental=False),
        "quantity": _QUANTITY._replace(loose=f"{_QUANTITY.loose} anzahl units | "
                                            "openqty openquantity remainingqty | batchsize"),
        **_OF_A_JOB,
        "order_status": Column("text", f"{_ORDER_STATUS} | status state systemstatus"),
        "family": Column("text", _FAMILY),
        "at_step": Column("text", "currentstep nextstep currentoperation nextoperation"),
        "running_on": Column("text"),
        "left": _LEFT,
    }, loose="order workorders salesorders productionorders manufacturingorders openorders "
             "customerorders orderlist orderbook demand demands jobs aufträge 订单"),
    "machines": Layout("machines", {
        "machine": _NEEDS_MACHINE._replace(loose=f"name | {_MACHINE.loose}"),
        "family": _FIRST_FAMILY,
        # As text, so that "capacity (hours)" is another column.
        "count": _incidental(
            "text", "machinecount numberofmachines noofmachines machines | capacity jobcapacity "
            "productioncapacity maximum quantity qty units anzahl",
        ),
        "work_centre": _WORK_CENTRE,
        "needs": _NEEDS,
    }, loose="workcentres workcenters workstations"),
    # It may list machines too, and so has their columns.
    "resources": Layout("resources", {
        "resource": Column(
            "text", "pool crew | name", True,
            loose=f"tool role skill machine {_MACHINE.synonyms} {_MACHINE.loose}",
        ),
        "count": _incidental(
            "text", "headcount people number units | capacity maximum quantity qty size available "
            "anzahl",
        ),
        "setup_only": _incidental("text", "onlysetup setupsonly onlyforsetup forsetuponly"),
        "family": _FIRST_FAMILY,
        "work_centre": _WORK_CENTRE,
        "needs": _NEEDS,
    }),
    "shifts": Layout("shifts shift", {
        "machine": _MACHINE,
        "pool": _POOL,
        "days": Column("text", "day weekday weekdays", True),
        "start": Column("text", _START.synonyms, True),
        "end": Column("text", _END, True),
    }),
    "holidays": Layout("holidays holiday", {
        "date": Column("moment", "from start | day holiday", True),
        "end": Column("moment", _END),
    }),
    "closed": Layout("closed closures maintenance", {
        "machine": _MACHINE,
        "pool": _POOL,
        "start": _START,
        "end": Column("moment", _END, True),
    }),
    "breakdowns": Layout("breakdowns breakdown", {
        "machine": _NEEDS_MACHINE,
        "start": _START,
        "end": Column("moment", _END),
        "expected_end": Column("moment", "expected expectedrepair"),
    }),
    "changeovers": Layout("changeovers changeover setups", {
        "machine": _MACHINE,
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

_ANY_TEXT = _incidental("text", "")


def column_of(kind: str, name: str) -> Column:
    """A column by its name. One that no layout lists, such as an order's detail, is any text."""
    return LAYOUTS[kind].columns.get(name, _ANY_TEXT)


def kind_named(name: str, *, loosely: bool = False) -> str | None:
    """The kind of table that a sheet or a file of that name holds."""
    key = "".join(words_of(name))
    for kind, layout in LAYOUTS.items():
        if key in layout.names.split() or (loosely and key in layout.loose.split()):
            return kind
    return None
