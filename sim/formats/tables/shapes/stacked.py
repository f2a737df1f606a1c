"""A header on two lines, in which a title such as "Processing time" spans several below it."""

from sim.formats.tables.headers import MAX_HEADERS, Header
from sim.formats.tables.measures import measure_in
from sim.formats.tables.table import SPACE, is_numeric


def take_second_line(header: Header) -> list[list[str]]:
    """If the header goes on in the line below it, take the titles from there and give it."""
    below = [cell.strip(SPACE) for cell in header.sample[0][:MAX_HEADERS]] if header.sample else []
    titles = header.titles + [""] * (len(below) - len(header.titles))
    own = [i for i, cell in enumerate(below) if cell and cell != titles[i]]
    # A step's line would have its time, and would not leave the first column to the line above.
    if len(own) < 2 or own[0] == 0 or all(titles[i] for i in own) or not titles[own[0]]:
        return []
    if any(is_numeric(below[i]) for i in own):
        return []
    unit = None
    for position in own:
        unit = measure_in(titles[position]).unit if titles[position] else unit
        inherits = unit and not measure_in(below[position]).unit
        titles[position] = f"{below[position]} ({unit})" if inherits else below[position]
    header.titles = titles
    header.sample = [line + [""] * (len(titles) - len(line)) for line in header.sample[1:]]
    return [below]
