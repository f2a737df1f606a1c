"""From the names in cells to links between jobs."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import islice

from sim.errors import InputError, shown, suggestion
from sim.formats.tables.links.catalogue import COLUMNS, Catalogue, Link
from sim.formats.tables.links.columns import names_in, settle_column
from sim.formats.tables.name_lists import KnownNames
from sim.formats.tables.table import Row, Table, require_value, some
from sim.model.scenario import MAX_LINKS

# A row, its column, and one of the names in that cell.
_Mention = tuple[Row, str, str]


def find_links(
    routing: Table, orders: Table | None, open_jobs: Collection[str]
) -> tuple[list[Link], dict[str, bool]]:
    """The links, and for each job that is not scheduled whether it is cancelled."""
    tables = [table for table in (orders, routing) if table]
    if all(table.headers.keys().isdisjoint(COLUMNS) for table in tables):
        return [], {}
    of_jobs = tables[:1] if orders and routing.by_part else tables
    jobs = Catalogue(of_jobs, open_jobs)
    links: list[Link] = []
    for table in tables:
        found = (
            _of_jobs(table, jobs)
            if table is tables[0] or len(of_jobs) > 1
            else _of_parts(table, jobs, links)
        )
        links += list(islice(found, MAX_LINKS + 1 - len(links)))
        if len(links) > MAX_LINKS:
            problem = f"the table is past the limit of {MAX_LINKS:,} links. Split the shop."
            raise table.error(links[-1].row, links[-1].column, problem)
    return links, jobs.ended


def _mentions(table: Table, known: KnownNames, kind: str, ended: Collection[str]) -> list[_Mention]:
    """Each name once for each job or part. An old order may name what is long gone."""
    found: dict[tuple[str, str, str], _Mention] = {}
    for column in COLUMNS:
        settle_column(table, column, known)
        for row in (*table.rows, *table.dropped) if column in table.headers else ():
            if column in row.cells:
                table.read(row, column, require_value)
            for name in names_in(row, column, known):
                if name in known.names:
                    found.setdefault((row.cells["job"], column, name), (row, column, name))
                    table.require_room(row.number, rows=len(found))
                elif row.cells["job"] not in ended:
                    raise table.error(
                        row,
                        column,
                        f"there is no {kind} {shown(name)}.{suggestion(name, sorted(known.names))} "
                        "Add it, or take it out of this cell if it is in stock.",
                    )
    return list(found.values())


def _link(table: Table, mention: _Mention, job: str, other: str, *, inferred: bool = False) -> Link:
    row, column, _ = mention
    leader, follower = (other, job) if column == "after" else (job, other)
    return Link(leader, follower, table, row, column, inferred)


def _of_jobs(table: Table, jobs: Catalogue) -> Iterator[Link]:
    """A name is a job, or else every job of an order, or else the one job for a part."""
    kind = "part" if table.by_part else "order" if table.kind == "orders" else "job"
    first_steps = {row.cells["job"]: row.cells.get("step") for row in reversed(table.rows)}
    for mention in _mentions(table, jobs.known, kind, jobs.ended):
        row, column, name = mention
        if (job := row.cells["job"]) not in jobs.order_of:
            continue
        if column == "after" and row.cells.get("step") != first_steps.get(job):
            _note_whole_job(table, row)
        if name in jobs.order_of:
            others = [name]
        elif name in jobs.of_order:
            others = [other for other in jobs.of_order[name] if other != job]
        elif not (others := jobs.beside(job, name)):
            others = [] if job in jobs.ended else jobs.likeliest_of[name]
            if len(others) > 1:
                raise _in_doubt(table, mention, job, others, "Write that in place of the part.")
        yield from (_link(table, mention, job, other) for other in others)


def _note_whole_job(table: Table, row: Row) -> None:
    if row.cells["job"] not in table.ended:
        table.note(
            f"{table.title('after')} holds for the whole job, though it is on a later row. If only "
            "the later steps wait, make them a job of their own.",
            row,
        )


def _of_parts(routing: Table, jobs: Catalogue, given: list[Link]) -> Iterator[Link]:
    """Link the orders of two parts: those with one number, or else with the only one that is left.

    Args:
        given: the links in the table of orders. They settle the matter for their jobs.
    """
    settled = defaultdict(set)
    for link in given:
        for job, other in ((link.leader, link.follower), (link.follower, link.leader)):
            settled[jobs.part_of.get(other)].add(job)
    parts = KnownNames(routing.distinct("job"))
    first_steps = {row.cells["job"]: row.cells.get("step") for row in reversed(routing.rows)}
    for mention in _mentions(routing, parts, "routing for the part", ()):
        row, column, other = mention
        part = row.cells["job"]
        if column == "after" and row.cells.get("step") != first_steps[part]:
            _note_whole_job(routing, row)
        own = [job for job in jobs.of_part.get(part, ()) if job not in settled[other]]
        free = [
            job for job in (jobs.of_part.get(other, ()) if own else ()) if job not in settled[part]
        ]
        free = jobs.likeliest([job for job in free if not jobs.beside(job, part)])
        for job in own:
            if job not in jobs.ended or jobs.beside(job, part) == [job]:
                yield from (_link(routing, mention, job, each) for each in jobs.beside(job, other))
        for job in jobs.likeliest([job for job in own if not jobs.beside(job, other)]):
            yield from _to_the_only(routing, mention, job, free, jobs)


def _to_the_only(
    routing: Table, mention: _Mention, job: str, others: list[str], jobs: Catalogue
) -> Iterator[Link]:
    row, column, part = mention
    if len(others) == 1:
        yield _link(routing, mention, job, others[0], inferred=True)
    elif job in jobs.ended:
        return
    elif others:
        cure = f"Write it in a column {shown(column.replace('_', ' '))} of the orders."
        raise _in_doubt(routing, mention, job, others, cure)
    else:
        outcome = "it is taken to be in stock" if column == "after" else "nothing waits for that"
        routing.note(
            f"no open order of {shown(part)} goes with order {shown(job)}, so {outcome}.",
            row,
            topic=f"no order of {part}" if len(routing.notes) < 50 else "no order",
        )


def _in_doubt(table: Table, mention: _Mention, job: str, jobs: list[str], cure: str) -> InputError:
    row, column, part = mention
    return table.error(
        row,
        column,
        f"several orders make {shown(part)}: {some(jobs)}. Which goes with {shown(job)}? {cure}",
    )
