"""Archives, JSON and workbooks; sums and line lists; and files that are damaged at random."""

import contextlib
import csv
import gzip
import io
import json
import re
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pytest
from epiweeks import Week

from epilever import InputError, load, read
from epilever.cli.main import main

PLAIN = b"date,cases\n2024-05-13,12\n2024-05-14,31.125\n"
RECORDS = [{"date": "2024-05-13", "cases": 12}, {"date": "2024-05-14", "cases": 31.125}]


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(rows, **other_sheet_cells):
    """Returns an xlsx file of the rows. Any cells given by address go on a sheet before them."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if other_sheet_cells:
        other_sheet = book.create_sheet("Solver", 0)
        for address, value in other_sheet_cells.items():
            other_sheet[address] = value
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def ods(rows):
    namespaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )

    def cell(value):
        kind = {str: "string", date: "date"}.get(type(value), "float")
        key = "value" if kind == "float" else f"{kind}-value"
        return f'<table:table-cell office:value-type="{kind}" office:{key}="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = f"<office:document-content {namespaces}>"
    content += f'<office:body><office:spreadsheet><table:table table:name="S">{body}'
    content += "</table:table></office:spreadsheet></office:body></office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(mimetype=kind, **{"content.xml": content, "META-INF/manifest.xml": "<manifest/>"})


ROWS = [("date", "cases"), (date(2024, 5, 13), 12), (date(2024, 5, 14), 31.125)]
FILES = {
    "gz": gzip.compress(PLAIN),
    "zip from a Mac": zipped(
        **{"d/cases.csv": PLAIN, "__MACOSX/d/._cases.csv": bytes(99), "d/": ""}
    ),
    "zip with notes": zipped(**{"README.txt": "words " * 99, "cases.csv": PLAIN, "a.pdf": "x"}),
    "zipped workbook": zipped(**{"cases.xlsx": workbook(ROWS)}),
    "ods": ods(ROWS),
    "far cells on another sheet": workbook(ROWS, A1=1, XFD1048576=2),
    "JSON": json.dumps(RECORDS).encode(),
    "JSON in UTF-16": json.dumps(RECORDS, indent=1).encode("utf-16"),
    "wrapped JSON": json.dumps({"length": 2, "links": [{"a": 1}], "data": RECORDS}).encode(),
    "JSON lines": "\n".join(map(json.dumps, RECORDS)).encode(),
    "JSON columns": json.dumps(
        {"date": ["2024-05-13", "2024-05-14"], "cases": [12, 31.125]}
    ).encode(),
    "ArcGIS": json.dumps(
        {
            "features": [
                {"attributes": {"date": 1715558400000, "cases": 12}},
                {"attributes": {"date": 1715644800000, "cases": 31.125}},
            ]
        }
    ).encode(),
    "stray quote": b'"date,"cases"' + PLAIN.removeprefix(b"date,cases"),
    "a line of commas": PLAIN + b"," * 400_000,
}


@pytest.mark.parametrize("kind", FILES)
def test_each_container_gives_the_same(kind):
    observations = read(FILES[kind])
    assert (observations.start, observations.value.tolist()) == (date(2024, 5, 13), [12, 31.125])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(bytes(2**20 + 1)), "unpacks to over 1 MB"),
        (zipped(**{"a.csv": bytes(2**20 + 1)}), "unpacks to over 1 MB"),
        (gzip.compress(PLAIN)[:-9], "damaged or incomplete"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(PLAIN)))), "an archive"),
        (zipped(**{"a.png": "x", "b.png": "y"}), "holds no table"),
        (b'{"a": 1}', "not one list of records"),
        (json.dumps({"North": RECORDS, "South": RECORDS}).encode(), "not one list of records"),
        (b"[" * 9999, "not sound JSON"),
        (workbook([*ROWS, (date(2024, 5, 15), "=B2+B3")]), "no stored value, on line 4"),
        (workbook([*ROWS, ("=A3+1", 5)]), "no stored value, on line 4"),
        (workbook([("a",)], A1=1, XFD1048576=2), "'Solver' is damaged, or has cells far outside"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_opened_says_why(data, message, monkeypatch):
    monkeypatch.setenv("EPILEVER_MAX_UPLOAD_MB", "1")
    with pytest.raises(InputError, match=message):
        read(data)


def resaved(data, change):
    """A workbook whose first sheet another program has written in its own way."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    sheet = members["xl/worksheets/sheet1.xml"].decode()
    assert change(sheet) != sheet
    return zipped(**members | {"xl/worksheets/sheet1.xml": change(sheet)})


OTHER_XML = {
    "prefix": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=", 1),
    "order": lambda xml: re.sub(r'<c (r="\w+")([^>]*?)(/?)>', r"<c\2 \1\3>", xml),
    "quotes": lambda xml: xml.replace('"', "'"),
    "indented": lambda xml: re.sub(r"(?=<(c|v|f|row|/c)[ >/])", "\n  ", xml),
    "control": lambda xml: xml.replace("</sheetData>", "&#11;</sheetData>"),
    "no places": lambda xml: re.sub(r' r="\w+"', "", xml),
}


@pytest.mark.parametrize("style", OTHER_XML)
@pytest.mark.parametrize("cell", ["#N/A", "=B2+B3"])
@pytest.mark.slow
def test_errors_and_formulas_are_found_however_the_xml_is_written(style, cell):
    data = workbook([*ROWS, (date(2024, 5, 15), cell), (date(2024, 5, 16), 7)])

    def outcome(source):
        try:
            counts = read(source, blank="zero")
        except InputError as error:
            return str(error)
        return counts.value.tolist(), counts.notes

    assert outcome(resaved(data, OTHER_XML[style])) == outcome(data)
    if cell == "#N/A":
        assert outcome(data) == ([12, 31.125, 7], ("No value in 'cases': line 4.",))
    else:
        assert "formulas with no stored value, on line 4" in outcome(data)


def test_an_error_in_a_cell_is_never_a_zero():
    observations = read(workbook([*ROWS, (date(2024, 5, 15), "#DIV/0!")]), blank="zero")
    assert observations.value.tolist() == [12, 31.125]
    assert "#DIV/0!" in observations.notes[-1]


def test_our_own_workbook_is_told_from_a_scenario(tmp_path):
    assert main(["export", "sir", "-o", str(tmp_path / "plan.xlsx")]) == 0
    with pytest.raises(InputError, match="a workbook, not a scenario file"):
        load(tmp_path / "plan.xlsx")


def regions(label, excess):
    """Returns five days of three regions, and of a row that is `excess` per cent over their sum."""
    sizes = {"North": 30, "South": 25, "East": 45, label: 100 + excess}
    rows = [f"{day},{name},{day * size}" for day in range(1, 6) for name, size in sizes.items()]
    return "\n".join(["day,area,n", *rows]).encode()


def test_a_total_is_not_counted_twice_under_any_label():
    parts = [100, 200, 300, 400, 500]
    assert read(regions("00+", 2), "n", total=True).value.tolist() == parts
    with pytest.raises(InputError, match="'Utopia' in 'area' is about the sum"):
        read(regions("Utopia", 2), "n", total=True)
    assert "--totals drop" in read(regions("Utopia", 12), "n", total=True).notes[-1]
    assert read(regions("Utopia", 12), "n", total=True, totals="drop").value.tolist() == parts
    assert read(regions("Capital", 0), "n", total=True, totals="keep").value[0] == 200
    assert read(regions("20-59", 1), "n", total=True).value[0] == 201


def test_a_line_list_is_counted_by_day_or_by_week():
    cases = b"Line list\nid,date of birth,onset,sex\na,1980-01-01,2024-05-13,F\nb,1990-02-02,,M\n"
    cases += b"c,1970-03-03,2024-05-15,F\nd,1960-04-04,2024-05-15,M\ne,1950-05-05,,M\n"
    assert read(cases, count=True).value.tolist() == [1, 0, 2]
    assert read(cases, count=True, where={"sex": "F"}).value.tolist() == [1, 0, 1]
    by_week = b"id,week\na,2024-W01\nb,2024-W03\nc,2024-W03"
    assert read(by_week, count=True).value.tolist() == [1, 0, 2]


def test_only_blanks_become_zeros():
    text = b"day,n\n1,2\n2,\n3,-\n4,NA\n5,1"
    assert read(text, blank="zero").value.tolist() == [2, 0, 0, 1]
    assert "--blank zero" in read(text).notes[-1]


AMBIGUOUS_FILES = [
    b"week,n\n1,5\n2,6\n3,7",
    b"month,day,n\n1,31,5\n2,1,6",
    b"code,n\n202301,1\n202302,2",
    b"id,onset,age\na,2024-05-13,30\nb,2024-05-13,41\nc,2024-05-14,7",
    b"id,onset\na,2024-05-13\nb,2024-05-14",
    b"d;n\n01/02/21;1.234\n02/02/21;2.345",
    b"as_of,day,n\n2024-03-01,1,5\n2024-03-01,2,6\n2024-03-08,1,7\n2024-03-08,2,8",
    regions("Utopia", 1),
]
ANSWERS = {
    "--year": ["--year=2023"],
    "--calendar": ["--calendar=iso"],
    "--decimal": ["--decimal=point"],
    "--totals": ["--totals=drop"],
    **{flag: [flag] for flag in ("--monthly", "--count", "--sum", "--day-first", "--month-first")},
}


@pytest.mark.parametrize("data", AMBIGUOUS_FILES, ids=range(len(AMBIGUOUS_FILES)))
def test_no_advice_leads_back_to_the_same_refusal(data, tmp_path, capsys):
    path = tmp_path / "data.csv"
    path.write_bytes(data)

    def advice_leads_on(flags, earlier_refusals):
        """Follows all advice. Returns whether any ends in a reading, or in a choice of rows."""
        if main(["read", str(path), *flags]) == 0:
            return True
        refusal = capsys.readouterr().err.splitlines()[-1]
        assert refusal not in earlier_refusals, flags
        assert "usage" not in refusal and "--help" not in refusal, flags
        outcomes = [
            advice_leads_on([*flags, *ANSWERS[flag]], {*earlier_refusals, refusal})
            for flag in set(re.findall(r"--[a-z-]+", refusal)) & ANSWERS.keys()
        ]
        return any(outcomes) or "--where" in refusal

    assert main(["read", str(path)]) == 2
    assert advice_leads_on([], set())


#: Tables by week or month, each with its first date and its values.
PERIOD_TABLES = [
    (
        [
            ["year", "week", "n"],
            [2021, 50, 500],
            [2021, 51, 510],
            [2021, 52, 520],
            [2022, 1, 10],
            [2022, 2, 20],
        ],
        date.fromisocalendar(2021, 50, 1),
        [500, 510, 520, 10, 20],
    ),
    (
        [["MMWR Year", "MMWR Week", "n"], *([2024, week, 1000 + week] for week in range(9, 14))],
        Week(2024, 9, "cdc").startdate(),
        [1009, 1010, 1011, 1012, 1013],
    ),
    (
        [["month", "n"], *([f"2023-{month:02}", month] for month in range(2, 7))],
        date(2023, 2, 1),
        [2, 3, 4, 5, 6],
    ),
    (
        [["Erreger", "2022-KW06", "2022-KW07", "2022-KW08"], ["n", 12, 31, 58]],
        date.fromisocalendar(2022, 6, 1),
        [12, 31, 58],
    ),
    (
        [
            ["as_of", "semaine", "n"],
            *(["2024-03-01", f"2024-S0{week}", week + 20] for week in range(2, 7)),
        ],
        date.fromisocalendar(2024, 2, 1),
        [22, 23, 24, 25, 26],
    ),
]


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize(("rows", "start", "values"), PERIOD_TABLES, ids=range(len(PERIOD_TABLES)))
def test_each_kind_survives_being_saved_again(rows, start, values):
    clean = read(as_csv(rows).encode(), "n")
    assert (clean.start, clean.value.tolist()) == (start, values)

    dressed = [["Report, by week"], [], *rows, [], ["Source: us"]]
    header, *body = rows
    records = json.dumps([dict(zip(header, row, strict=True)) for row in body])
    for data in (
        as_csv(dressed, delimiter=";").encode("utf-8-sig"),
        as_csv(rows, delimiter="\t", quoting=csv.QUOTE_ALL).encode("utf-16"),
        as_csv([[*row, "", ""] for row in dressed]).encode("cp1252"),
        gzip.compress(records.encode()),
        workbook(dressed),
    ):
        observations = read(data, "n")
        assert observations.date.tolist() == clean.date.tolist()
        assert observations.value.tolist() == values


DAMAGE = [
    b"",
    b",",
    b"\n",
    b'"',
    b"-",
    b"53",
    b"0",
    b"9999",
    b"W",
    b" ",
    b"\xff",
    b"Mar",
    "²".encode(),
]
OPTIONS = [
    {"total": True},
    {"count": True},
    {"year": 2020},
    {"monthly": True},
    {"blank": "zero"},
    {"calendar": "mmwr"},
    {"column": "n"},
]


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 5))]
)
def test_a_damaged_file_gives_a_result_or_a_refusal(seed):
    rng = np.random.default_rng(seed)
    is_slow_tier = seed > 0
    files = [as_csv(rows, lineterminator="\n").encode() for rows, _, _ in PERIOD_TABLES]
    files += AMBIGUOUS_FILES
    files += [FILES[kind] for kind in ("gz", "JSON", "ArcGIS", "zip with notes")]
    if is_slow_tier:  # each workbook starts a process
        files += [FILES["ods"], workbook(ROWS)]
    readable = 0
    for _ in range(400 if is_slow_tier else 250):
        data = bytearray(files[rng.integers(len(files))])
        for at in rng.integers(len(data), size=rng.integers(1, 4)):
            data[at : at + rng.choice([0, 1, 2, 12])] = DAMAGE[rng.integers(len(DAMAGE))]
        options = {}
        for option in rng.choice(OPTIONS, 3):
            options |= option
        with contextlib.suppress(InputError):
            observations = read(bytes(data), **options)
            readable += 1
            treatment = rng.choice(["daily", "monthly", "since_last", "mean7", "weekly"])
            observations.treated({treatment: "ending"})  # only "weekly" reads the word
    assert readable > 40
