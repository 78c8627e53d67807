"""Workbooks are read as they are shown, whichever library opens them."""

import io
import random
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
import xlwt
from samples import notes, read, refusal, with_xml, workbook

from wu_sched import InputError, Job, solve
from wu_sched._planner.model.jobs import Origin
from wu_sched._planner.reading.formats.workbooks import open_workbook

HOUR, MORNING = timedelta(hours=1), datetime(2026, 3, 16, 8)
ORDERS = [["job", "r", "Hours", "d"], ["Gate", MORNING, 2.5, date(2026, 3, 18)]]
GATE = Job(MORNING, 2.5 * HOUR, datetime(2026, 3, 19), name="Gate")


def test_workbooks_are_read_as_they_are_shown():
    morning, midnight = datetime(2026, 3, 16, 8), datetime(2026, 3, 18)
    content = workbook(
        ["job", "r", "p", "d"],
        [7, morning, time(1, 30), date(2026, 3, 18)],
        ["b", morning, 30 * HOUR, midnight],
        ["c", morning, 1.25, midnight],
        formats={"A2": "000", "C4": "h:mm"},
    )
    assert read(content) == [
        Job(morning, 1.5 * HOUR, datetime(2026, 3, 19), name="007"),
        Job(morning, 30 * HOUR, midnight, name="b"),
        Job(morning, 30 * HOUR, midnight, name="c"),
    ]


def test_workbook_sheets():
    first, second = [["p", "d"], [1, 2]], [["p", "d"], [3, 4]]
    table = read(workbook(["Read me"], March=first))
    assert table == [Job(0, 1, 2)] and "Read the sheet 'March'" in notes(table)
    assert read(workbook(*first, Summary=[["Hours", 40], ["Deadline", 5]])) == [Job(0, 1, 2)]
    assert read(workbook(*first, Log=[["Run time", "Delivery"]])) == [Job(0, 1, 2)]
    both = workbook(March=first, April=second)
    assert "--sheet March" in refusal(both)
    assert read(both, sheet="april") == [Job(0, 3, 4)]
    assert "no sheet 'May'" in refusal(both, sheet="May")


def test_workbook_formulas_need_a_calculated_result():
    part, unsaved = "xl/worksheets/sheet1.xml", workbook(["p", "d", "required"], [1, 2, "=A2>0"])
    assert "row 2, column 'required': '=A2>0'" in refusal(unsaved)
    unsaved = workbook(["p", "d"], [1, "=A2*4"])
    assert "no saved result" in refusal(unsaved)
    assert read(with_xml(unsaved, part, b"<v />", b"<v>4</v>")) == [Job(0, 1, 4)]
    zero = with_xml(unsaved, part, b"<v />", b"<v>0</v>")
    assert "no saved result" in refusal(zero)
    assert read(with_xml(zero, "xl/workbook.xml", b'fullCalcOnLoad="1"', b"")) == [Job(0, 1, 0)]


def test_workbook_with_wrong_dimensions_and_a_hidden_row():
    part, content = "xl/worksheets/sheet1.xml", workbook(["p", "d"], [1, 2], [3, 4])
    content = with_xml(content, part, b'ref="A1:B3"', b'ref="A1:A1"')
    table = read(with_xml(content, part, b'<row r="3"', b'<row r="3" hidden="1"'))
    assert table == [Job(0, 1, 2), Job(0, 3, 4)] and "hidden" in notes(table)


def test_units_and_currencies_in_formats():
    rows = [["p", "d", "w"], [30, 8, 0.25], [2, 8, 3]]
    units = {"A2": '0 "min"', "A3": r"0\ \h", "B2": '0" h"', "B3": '0" h"'}
    assert read(workbook(*rows, formats=units)) == [Job(0, 0.5, 8, 0.25), Job(0, 2, 8, 3)]
    euros = {"C2": "#,##0.00 [$€-407]", "C3": '_-* #,##0\\ "€"_-;-* #,##0\\ "€"_-'}
    assert [job.weight for job in read(workbook(*rows, formats=euros))] == [0.25, 3]
    assert "one currency" in refusal(workbook(*rows, formats=euros | {"C3": '"$"#,##0'}))
    assert read(workbook(*rows, formats={"C2": "0%"}))[0].weight == 0.25
    assert "percentage" in refusal(workbook(*rows, formats={"A2": "0%"}))
    assert "kWh" in read(workbook(*rows, formats={"A2": '0 "kWh"'})).warnings[0]
    table = read(workbook(["p (h)", "d (h)"], [30, 8], formats={"A2": '0 "min"'}))
    assert table == [Job(0, 0.5, 8)] and "rather than the header" in table.warnings[0]


def test_merged_cells():
    rows = [["Week 12"], ["p", "d", "w", "required"], [1, 9, 5, "x"], [2, None, 6], [3, 4, 7]]
    table = read(workbook(*rows, merged=["A1:D1", "B3:B4", "D3:D4"]), strict=True)
    assert table == [Job(0, 1, 9, 5, None, True), Job(0, 2, 9, 6, None, True), Job(0, 3, 4, 7)]
    assert "merged" in read(workbook(*rows, merged=["B3:B4", "C3:C4"])).warnings[0]


def test_a_header_of_two_rows():
    rows = [["Hours", "Due"], [None, "Date", "Time"], [2, date(2026, 3, 16), time(14)]]
    table = read(workbook(*rows, merged=["A1:A2", "B1:C1"]), start=MORNING)
    assert table == [Job(MORNING, 2 * HOUR, MORNING + 6 * HOUR)]


def test_the_epoch_of_1904():
    long = ["Long", MORNING, 1.25, date(2026, 3, 18)]
    content = workbook(*ORDERS, long, formats={"C3": "h:mm"}, epoch=datetime(1904, 1, 1))
    assert read(content)[0] == GATE and read(content)[1].processing == 30 * HOUR


SHEET = "xl/worksheets/sheet1.xml"


def repacked(data, change):
    """The workbook with the name and the content of each part changed."""
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(*change(name, old.read(name)))
    return file.getvalue()


def strict(content):
    for old, new in {
        b"schemas.openxmlformats.org/spreadsheetml/2006": b"purl.oclc.org/ooxml/spreadsheetml",
        b"schemas.openxmlformats.org/officeDocument/2006": b"purl.oclc.org/ooxml/officeDocument",
        b"<workbook ": b'<workbook conformance="strict" ',
    }.items():
        content = with_xml(content, None, old, new)
    return content


def with_iso_cells(r, p, d, formats, **options):
    """One job whose times are saved as text, as in Strict files and by SheetJS."""
    content = workbook(["r", "p", "d"], [1, 2, 3], formats=formats, **options)
    for k, text in enumerate((r, p, d), 1):
        content = with_xml(content, SHEET, b't="n"><v>%d<' % k, f't="d"><v>{text}<'.encode())
    return content


@pytest.mark.parametrize("epoch", [None, datetime(1904, 1, 1)])
@pytest.mark.parametrize("saved", [bytes, strict])
@pytest.mark.parametrize(
    "cells",
    [
        ("2026-03-16T08:00:00", "02:30:00", "2026-03-18"),
        ("2026-03-16T08:00:00.000Z", "PT2H30M", "2026-03-18T00:00:00.000Z"),
        ("2026-03-16T07:59:59.99999979045", "02:29:59.99999999999680500", "2026-03-18"),
    ],
)
def test_times_that_are_saved_as_text(cells, saved, epoch):
    formats = {"A2": "yyyy-mm-dd h:mm", "B2": "h:mm", "C2": "mm-dd-yy"}
    table = read(saved(with_iso_cells(*cells, formats, epoch=epoch)), strict=True)
    assert table == [Job(GATE.release, GATE.processing, GATE.due)]


def test_a_row_in_an_xml_comment_is_no_job():
    content = with_xml(
        workbook(["p", "d"], [1, 2], [3, 4]), SHEET, b'<row r="3"', b'<!--<row r="3"'
    )
    assert read(with_xml(content, SHEET, b"</sheetData>", b"--></sheetData>")) == [Job(0, 1, 2)]


def test_parts_in_utf_16_or_under_other_names():
    def wide(name, part):
        return name, part.decode().split("?>")[-1].encode("utf-16")

    def renamed(name, part):
        other = "workbook.xml", "workbook2.xml"
        return name.replace(*other), part.decode().replace(*other)

    def capitalised(name, part):
        return name.replace("workbook", "Workbook"), part

    for change in (wide, renamed, capitalised):
        assert read(repacked(workbook(*ORDERS), change)) == [GATE]


def test_a_format_with_a_condition():
    content = workbook(["p", "d"], [1, 2], formats={"B2": "[>=1000]#,##0;0"})
    assert read(with_xml(content, "xl/styles.xml", b"&gt;", b">")) == [Job(0, 1, 2)]


def test_print_titles_that_have_lost_their_cells():
    name = b'<definedName name="_xlnm.Print_Titles" localSheetId="0">#N/A</definedName>'
    new = b"<definedNames>" + name + b"</definedNames>"
    assert read(with_xml(workbook(*ORDERS), "xl/workbook.xml", b"<definedNames />", new)) == [GATE]


def test_the_built_in_formats_of_east_asia():
    content = workbook(
        ["r", "p", "d"], [46097, 0.25, 46097], formats={"A2": "0", "B2": "0.00", "C2": "0"}
    )
    for usual, asian in ((1, 58), (2, 32)):
        old, new = (b'<xf numFmtId="%d"' % code for code in (usual, asian))
        content = with_xml(content, "xl/styles.xml", old, new)
    assert read(content) == [Job(datetime(2026, 3, 16), 6 * HOUR, datetime(2026, 3, 17))]


def test_xls():
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet, style = book.add_sheet("Orders"), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for i, row in enumerate([*ORDERS, ["Shelf", MORNING, 1]]):
        for k, cell in enumerate(row):
            sheet.write(i, k, cell, *[style] * isinstance(cell, date))
    sheet.merge(1, 2, 3, 3)
    book.save(file)
    assert read(file.getvalue()) == [GATE, Job(MORNING, HOUR, GATE.due, name="Shelf")]


def as_xls(rows, formats, merged=(), in_1904=False):
    book, file = xlwt.Workbook(), io.BytesIO()
    book.dates_1904, sheet = in_1904, book.add_sheet("Sheet")
    for i, row in enumerate(rows):
        for k, cell in enumerate(row):
            style = xlwt.easyxf(num_format_str=formats.get(f"{'ABCDE'[k]}{i + 1}", "General"))
            if cell == "#DIV/0!":
                sheet.row(i).set_cell_error(k, cell)
            elif cell is not None:
                sheet.write(i, k, cell, style)
    for span in merged:
        left, top, right, bottom = openpyxl.utils.range_boundaries(span)
        sheet.merged_ranges.append((top - 1, bottom - 1, left - 1, right - 1))
    book.save(file)
    return file.getvalue()


ODS = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "style", "draw")
)


def zipped_ods(rows, before=""):
    rows = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    table = f'<table:table table:name="Sheet">{rows}</table:table>'
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", f"<office:document {ODS}>{before}{table}</office:document>")
    return file.getvalue()


def as_ods(rows, shown, merged=()):
    """As LibreOffice writes it: a time of 00:00 and a currency are only in the text."""

    def cell(value, place):
        facts = 'table:number-rows-spanned="2"' * any(span[:2] == place for span in merged)
        if value is None:
            return "<table:covered-table-cell/>"
        if isinstance(value, date):
            iso = value.isoformat().removesuffix("T00:00:00")
            facts += f' office:value-type="date" office:date-value="{iso}"'
        elif isinstance(value, str):
            facts += ' office:value-type="string" office:string-value=""'
        else:
            facts += f' office:value-type="float" office:value="{value}"'
        text = shown.get(place, value)
        return f"<table:table-cell {facts}><text:p>{text}</text:p></table:table-cell>"

    return zipped_ods(
        [cell(value, f"{'ABCDE'[k]}{i}") for k, value in enumerate(row)]
        for i, row in enumerate(rows, 1)
    )


MOMENT = "yyyy-mm-dd h:mm:ss"
# The rows, the formats of some cells, what those show, the merged cells, and the right outcome.
SHEETS = {
    "midnight": (
        [["r", "Hours", "d"], [MORNING, 2, datetime(2026, 3, 18)]],
        {"A2": MOMENT, "C2": MOMENT},
        {},
        [],
        ["due=datetime.datetime(2026, 3, 19, 0, 0)"],
    ),
    "error": ([["p", "d", "required"], [1, 2, "#DIV/0!"]], {}, {}, [], ["'#DIV/0!' is neither"]),
    "merged": (
        [["p", "d", "required"], [1, 2, "x"], [3, 9, None]],
        {},
        {},
        ["C2:C3"],
        [repr([Job(0, 1, 2, required=True), Job(0, 3, 9, required=True)])],
    ),
    "currencies": (
        [["p", "d", "w"], [1, 2, 5], [1, 2, 7]],
        {"C2": "0 [$€-407]", "C3": '"$"0'},
        {"C2": "5 €", "C3": "$7"},
        [],
        ["not in €"],
    ),
    "units": (
        [["p", "d (h)"], [30, 8]],
        {"A2": '0 "min"'},
        {"A2": "30 min"},
        [],
        ["processing=Fraction(1, 2)"],
    ),
}


def outcome(content):
    try:
        table = read(content)
    except InputError as error:
        return str(error)
    return f"{table[:]} {table.warnings}"


@pytest.mark.parametrize(
    ("rows", "formats", "shown", "merged", "right"), SHEETS.values(), ids=SHEETS
)
def test_the_format_does_not_change_the_answer(rows, formats, shown, merged, right):
    found = outcome(workbook(*rows, formats=formats, merged=merged))
    assert all(part in found for part in right), found
    assert outcome(strict(workbook(*rows, formats=formats, merged=merged))) == found
    assert outcome(as_xls(rows, formats, merged)) == found == outcome(as_ods(rows, shown, merged))


def test_an_xls_file_of_1904_or_with_a_far_cell():
    content = as_xls([["p", "d"], [26 / 24, 2.0]], {"A2": "h:mm", "B2": "[h]:mm"}, in_1904=True)
    assert read(content)[0].processing == 26 * HOUR
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Orders")
    for k, cell in enumerate(["p", "d", 1, 2]):
        sheet.write(k // 2, k % 2, cell)
    sheet.write(65535, 255, 1)
    book.save(file)
    assert read(file.getvalue()) == [Job(0, 1, 2)]


def test_an_ods_file_that_repeats_a_cell_without_end_is_refused():
    text = 'office:value-type="string" office:string-value="x"'
    cell = f'<table:table-cell table:number-columns-repeated="999999999" {text}/>'
    assert "too many cells" in refusal(zipped_ods([[cell]]))


def test_xlsx_as_other_programs_write_it():
    rows = (
        '<x:row><x:c t="inlineStr"><x:is><x:t>job</x:t></x:is></x:c><x:c t="str"><x:v>p</x:v></x:c>'
        "<x:c t='str' r='D1'>\n  <x:v>d</x:v>\n</x:c></x:row>"
        '<x:row spans="1:4" r="3"><x:c t="inlineStr"><x:is><x:r><x:t><![CDATA[<A> ]]></x:t></x:r>'
        '<x:r><x:rPr/><x:t xml:space="preserve">&amp; B</x:t></x:r>'
        '<x:rPh sb="0" eb="1"><x:t>ab</x:t></x:rPh>'
        '</x:is></x:c><x:c><x:f>1+1</x:f><x:v>2</x:v></x:c><x:c/><x:c s="0" r="D3"><x:v>9</x:v>'
        '</x:c></x:row><x:row r="4"/>'
    )
    part, content = "xl/worksheets/sheet1.xml", workbook(["p"])
    old = zipfile.ZipFile(io.BytesIO(content)).read(part)
    space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    new = f'<x:worksheet xmlns:x="{space}"><x:sheetData>{rows}</x:sheetData></x:worksheet>'
    table = read(with_xml(content, part, old, new.encode()))
    assert table == [Job(0, 2, 9, name="<A> & B")] and table.rows == (3,)


def test_ods():
    def cell(value):
        kind = "date" if isinstance(value, date) else "string" if value == str(value) else "float"
        name = {"date": "date-value", "string": "string-value", "float": "value"}[kind]
        text = value.isoformat() if kind == "date" else value
        return f'<table:table-cell office:value-type="{kind}" office:{name}="{text}"/>'

    rows = [list(map(cell, row)) for row in ORDERS]
    hidden = (
        '<style:style style:name="off"><style:table-properties table:display="false"/>'
        '</style:style><table:table table:name="Old" table:style-name="off">'
        f"<table:table-row>{''.join(rows[0])}</table:table-row></table:table>"
    )
    assert read(zipped_ods(rows)) == read(zipped_ods(rows, before=hidden)) == [GATE]


@pytest.mark.parametrize("other", ["draw:custom-shape", "office:annotation", "draw:frame"])
def test_a_text_box_or_a_comment_is_no_part_of_its_cell_in_ods(other):
    content = as_ods(ORDERS, {})
    note = f"<{other}><text:p>Call first</text:p></{other}>".encode()
    for gate in (note + b"<text:p>Gate", b"<text:p>Ga" + note + b"<text:span>te</text:span>"):
        assert read(with_xml(content, "content.xml", b"<text:p>Gate", gate)) == [GATE]


@pytest.mark.parametrize(
    "far",
    [
        b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>',
        b'<row r="1048576"><c r="XFD1048576" s="1"/></row></sheetData>',
        b'</sheetData><mergeCells><mergeCell ref="F5:XFD1048576"/></mergeCells>',
    ],
)
def test_a_cell_in_the_far_corner_takes_no_memory(far):
    content = with_xml(workbook(*ORDERS), SHEET, b'ref="A1:D2"', b'ref="A1:XFD1048576"')
    assert read(with_xml(content, SHEET, b"</sheetData>", far)) == [GATE]


def as_shown(cell):
    """What a cell of openpyxl's shows."""
    value, form = cell.value, cell.number_format
    if isinstance(value, datetime) and form == "h:mm":
        return value - datetime(1899, 12, 31)
    if isinstance(value, datetime) and form == "dd.mm.yyyy" and value.time() == time():
        return value.date()
    if cell.data_type == "n" and value is not None:
        return {"000": f"{value:03}", '0.0 "h"': (value, "h")}.get(form, value)
    return value


@pytest.mark.parametrize("seed", range(20))
def test_cells_are_those_that_openpyxl_finds(seed):
    rng = random.Random(seed)
    kinds = [
        ("General", [0, 7, 2.5, -1e-3, 1e20, True]),
        ("000", [7, 1234]),
        ('0.0 "h"', [0, 1.5]),
        ("dd.mm.yyyy", [46097, 46097.5]),
        ("dd.mm.yyyy hh:mm", [46097, 46097.3541666667]),
        ("h:mm", [0, 0.0625, 1, 1.25]),
        ("[h]:mm", [0.5, 2.25]),
    ]
    columns = rng.sample(kinds, 4)
    rows = [[rng.choice([*values, None, " text "]) for _, values in columns] for _ in range(6)]
    formats = {
        f"{c}{n}": form for c, (form, _) in zip("ABCD", columns, strict=True) for n in "123456"
    }
    data = workbook(*rows, ["last"] * 4, formats=formats)
    ours = dict(open_workbook(data, Origin("", "row")).sheet("Sheet").rows)
    theirs = openpyxl.load_workbook(io.BytesIO(data)).active.iter_rows()
    for number, others in enumerate(theirs, 1):
        assert [*ours.get(number, []), None, None, None, None][:4] == list(map(as_shown, others))


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        (
            SHEET,
            b"</sheetData>",
            b'</sheetData><autoFilter ref="A1:B3"><filterColumn colId="0"><customFilters>'
            b'<customFilter operator="**none**" val=""/></customFilters>'
            b"</filterColumn></autoFilter>",
        ),
        (SHEET, b"<sheetView ", b'<sheetView unheardOf="1" '),
        (SHEET, b'<c r="A2"', b'<c r="A2" s="99"'),
        ("xl/styles.xml", b'<family val="2"', b'<family val="34"'),
    ],
)
def test_what_does_not_bear_on_the_cells_may_break_the_standard(part, old, new, capsys):
    content = with_xml(workbook(["p", "d"], [1, 2], [3, 4]), part, old, new)
    assert read(content) == [Job(0, 1, 2), Job(0, 3, 4)] and capsys.readouterr() == ("", "")


def test_an_empty_sheet_for_a_chart_is_passed_over():
    book = openpyxl.load_workbook(io.BytesIO(workbook(["p", "d"], [1, 2])))
    book.create_chartsheet()
    book.save(file := io.BytesIO())
    assert read(file.getvalue()) == [Job(0, 1, 2)]


def test_rows_and_cells_may_be_stored_in_any_order():
    content = workbook(["p", "d"], [1, 2], [3, 4])
    for swap in ((b'r="2"', b'r="3"'), (b'r="A2"', b'r="B2"')):
        for old, new in ((swap[0], b"@"), swap[::-1], (b"@", swap[1])):
            content = with_xml(content, SHEET, old, new)
    assert read(content) == [Job(0, 3, 4), Job(0, 2, 1)]


def test_a_name_that_looks_like_an_escape_stays_as_it_is(tmp_path):
    names = ["Plate_x1200_A", "Bar_x000D_"]
    given = read(workbook(["job", "p", "d"], [names[0], 1, 9], ["Bar_x005F_x000D_", 1, 9]))
    assert [job.name for job in given] == names
    solve(given).save(tmp_path / "plan.xlsx")
    assert [job.name for job in read((tmp_path / "plan.xlsx").read_bytes())] == names
    assert b"Plate_x005F_x1200_A" in zipfile.ZipFile(tmp_path / "plan.xlsx").read(SHEET)
