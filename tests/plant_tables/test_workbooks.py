"""How the bytes of a workbook become rows of cells, in each format."""

import io
import struct
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.datetime import MAC_EPOCH

import dsevolve
from plant_tables import table
from plant_tables.sheets.sheet import UNCALCULATED, Exact
from plant_tables.sheets.workbooks import workbook_sheets
from tests.shops import ROOT
from tests.tables import drafted

INPUTS = ROOT / "tests" / "inputs" / "workbooks"
SHEET = "xl/worksheets/sheet1.xml"
STRICT = "http://purl.oclc.org/ooxml/spreadsheetml/main"
TEXT_CELL = "<table:table-cell{}><text:p>x</text:p></table:table-cell>"


def lines(content):
    """The first sheet's lines, without empty cells at their ends."""
    found = list(workbook_sheets(content, "book")[0].lines())
    return [(n, cells[: max(i for i, c in enumerate(cells) if c) + 1]) for n, cells in found]


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def xlsx(rows, after="", before="", method=zipfile.ZIP_DEFLATED):
    """The Strict Open XML workbook, with other rows. Its shared text 0 is "job"."""
    with zipfile.ZipFile(INPUTS / "strict_open_xml.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = f"{before}<worksheet xmlns='{STRICT}'><sheetData>{rows}</sheetData>{after}</worksheet>"
    return zipped(parts | {SHEET: sheet}, method)


def ods(*sheets):
    tables = "".join(
        f'<table:table table:name="s{i}">{s}</table:table>' for i, s in enumerate(sheets)
    )
    with zipfile.ZipFile(INPUTS / "saved_by_libreoffice.ods") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    head, _, rest = parts["content.xml"].decode().partition("<office:spreadsheet>")
    content = f"{head}<office:spreadsheet>{tables}{rest[rest.index('</office:spreadsheet>') :]}"
    return zipped(parts | {"content.xml": content}, zipfile.ZIP_STORED)


def ods_row(cells, repeated=1):
    return f'<table:table-row table:number-rows-repeated="{repeated}">{cells}</table:table-row>'


def across(count):
    return TEXT_CELL.format(f' table:number-columns-repeated="{count}"')


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_each_format_gives_the_cells_that_the_spreadsheet_shows(suffix):
    path = INPUTS / f"saved_by_libreoffice.{suffix}"
    found = lines(path.read_bytes())
    assert found == [
        (1, ["Week 13"]),
        (3, ["job", "step", "machine", "time", "due", "remark"]),
        (4, ["007", "1", "Fräse  2", "01:30:00", "2026-03-30 06:00:00", "two\nlines"]),
        (5, ["", "2", "车床", "25:49:00"]),  # The job is merged with the cell above.
        (6, ["B", "1", "车床", "60", "2026-03-29"]),  # =10*6, and a formula that gives "".
        (7, ["B", "2", "车床", "1.25", "", "#DIV/0!"]),
        (8, ["C", "1", "车床", "0", "2026-03-31 00:00:00", "ab"]),  # =5-5
        (9, ["C", "2", "车床", "25:49:00", "", "50%"]),  # Shown as 1:49.
        (10, ["1", "1", "1", "1"]),
    ]
    assert isinstance(found[5][1][3], Exact)
    assert [each.name for each in workbook_sheets(path.read_bytes(), "book")] == [
        "routing",
        "machines",
    ]
    (job,) = (j for j in dsevolve.load(path, start="2026-03-27 06:00").jobs if j.id == "007")
    assert job.due == 72 * 60
    assert [each.times for each in job.operations[1:]] == [{"车床": 1549}]


@pytest.mark.parametrize("setting", [{}, {"iso_dates": True}, {"epoch": MAC_EPOCH}])
def test_dates_are_the_same_however_they_are_stored(setting):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, value in setting.items():
        setattr(book, name, value)
    book.active.append([date(2026, 3, 29), datetime(2026, 3, 29, 6), time(0, 2, 30), timedelta(2)])
    book.save(buffer)
    assert lines(buffer.getvalue()) == [
        (1, ["2026-03-29", "2026-03-29 06:00:00", "00:02:30", "48:00:00"])
    ]


@pytest.mark.parametrize(
    ("stored", "text"),
    [
        ("<t>a_x000D_\nb_x0009_c</t>", "a\nb\tc"),
        ("<t>_x005F_x000D_</t>", "_x000D_"),
        ("<t>_xD83D__xDE00_ _xD800_</t>", "😀 \ufffd"),
        (
            "<r><t>Saw</t></r><r><rPr><b/></rPr><t> 2</t></r><rPh sb='0' eb='1'><t>sō</t></rPh>",
            "Saw 2",
        ),
    ],
)
def test_escapes_and_runs_of_text_are_undone(stored, text):
    assert lines(xlsx(f'<row><c/><c t="inlineStr"><is>{stored}</is></c></row>')) == [
        (1, ["", text])
    ]


def test_a_long_whole_number_keeps_every_digit():
    assert lines(xlsx("<row><c><v>12345678901234567</v></c></row>")) == [(1, ["12345678901234567"])]


@pytest.mark.parametrize(
    "content",
    [
        xlsx("<row><c><f>1+1</f></c></row>"),
        xlsx('<row><c><f t="shared" si="0"/><v/></c></row>'),
        xlsx('<row><c t="str"><f>1+1</f></c></row>'),
        ods(ods_row('<table:table-cell table:formula="of:=1+1"/>')),
        ods(ods_row('<table:table-cell table:formula="of:=1+1" office:value-type="float"/>')),
        (INPUTS / "formula_written_by_xlwt.xls").read_bytes(),
    ],
    ids=range(6),
)
def test_a_formula_without_a_value_is_marked(content):
    cells = [cell for _, row in lines(content) for cell in row]
    assert [cell == UNCALCULATED for cell in cells] == [False] * (len(cells) - 1) + [True]


def test_a_writer_that_does_not_calculate_is_trusted_only_for_values_that_it_was_given():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_formula(0, 0, "=10*6", value=60)
        sheet.write_number(0, 1, 0)
        sheet.write_formula(0, 2, "=10*6")
    ((_, cells),) = lines(buffer.getvalue())
    assert cells == ["60", "0", UNCALCULATED]


def test_runs_of_rows_and_cells_in_ods_are_written_out_but_not_the_empty_ones():
    empty = '<table:table-cell table:number-columns-repeated="16000"/>'
    content = ods(ods_row(empty, 5) + ods_row(across(2) + empty, 2) + ods_row(empty, 2**20))
    assert lines(content) == [(6, ["x", "x"]), (7, ["x", "x"])]


def test_a_column_for_each_of_the_most_machines_is_read():
    assert len(lines(ods(ods_row(across(2002))))[0][1]) == 2002


def looped_xls():
    """An .xls file whose first small sector leads back to itself."""
    content = bytearray((INPUTS / "saved_by_libreoffice.xls").read_bytes())
    (table,) = struct.unpack_from("<i", content, 60)
    struct.pack_into("<i", content, 512 * (table + 1), 0)
    return bytes(content)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (lambda: ods(ods_row(across(1), 10**9)), "limit of 2,000 rows"),
        (lambda: ods(ods_row(across(10**9), 10**6)), "limit of 5,000 columns"),
        (lambda: ods(*[""] * 1001), "from 1 to 1,000 sheets"),
        (lambda: xlsx("<row>"), r"not a whole \.xlsx"),
        (lambda: (INPUTS / "saved_by_libreoffice.ods").read_bytes()[:-99], r"not a whole \.ods"),
        (looped_xls, r"not a whole old \.xls"),
        (lambda: zipped({"la01.txt": "1 1"}), "a zip archive"),
    ],
)
def test_a_damaged_or_oversized_workbook_is_refused(content, complaint, monkeypatch):
    monkeypatch.setattr(table, "MAX_PAIRS", 2000)
    with pytest.raises(dsevolve.InputError, match=f"^book.*{complaint}"):
        [table.Table(sheet).numbers for sheet in workbook_sheets(content(), "book")]


def test_the_settings_give_the_patience_and_the_rate_of_orders(tmp_path):
    settings = "setting,value\nstart,2026-03-27 06:00\nOrders per week,60\npatience,"
    routing = "job,machine,time\nA,saw,5"
    shop = drafted(tmp_path, {"routing": routing, "settings": settings + "2 days"}).scenario
    assert (shop.patience, shop.orders_per_week) == (2 * 24 * 60, 60)
    bare = drafted(tmp_path, {"routing": routing, "settings": settings + "14"})
    assert "Give it with its unit" in str(bare.problem)
