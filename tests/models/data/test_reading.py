"""One small table, saved in the ways that people save them."""

import csv
import io
import zipfile
from datetime import date, datetime, timedelta

import openpyxl
import pytest
from support.shared_data import FOLDER, needs_data

from epilever import InputError, Observations, read

DATES = [date(2021, 2, 25) + timedelta(k) for k in range(20)]
CASES = [int(700 * 1.17**k) for k in range(20)]
RATES = [round(1.5 + 0.37 * k, 2) for k in range(20)]
GERMAN = str.maketrans(".,", ",.")
FRENCH = str.maketrans(",.", "\N{NARROW NO-BREAK SPACE},")
SWISS = str.maketrans(",", "’")
FULL_WIDTH = str.maketrans(".0123456789", "．０１２３４５６７８９")


def saved(sep=",", day="{:%Y-%m-%d}", count="{}", marks=None, order=1, top="", end="", head=None):
    """Returns the table as text.

    `day` and `count` format the dates and the cases, and `marks` is a table for `str.translate`
    on all numbers. An `order` of -1 puts the newest first. `top` and `end` surround the table.
    """
    rows = []
    for when, cases, rate in zip(DATES, CASES, RATES, strict=True):
        numbers = [text.translate(marks or {}) for text in (count.format(cases), str(rate))]
        rows.append(sep.join([day.format(when), "Zürich", *numbers]))
    header = sep.join(head or ["date", "Région", "Fälle", "rate"])
    return top + "\n".join([header, *rows[::order]]) + "\n" + end


def workbook(write_day=lambda day: day, write_cases=int, write_rate=float):
    """Returns the table as a workbook's second sheet, with each column's cells in some form."""
    book = openpyxl.Workbook()
    book.active.append(["About these data"])
    sheet = book.create_sheet("Data")
    for row in (["Weekly report"], [], [None, "date", "Fälle", "rate"]):
        sheet.append(row)
    for day, cases, rate in zip(DATES, CASES, RATES, strict=True):
        sheet.append([None, write_day(day), write_cases(cases), write_rate(rate)])
    sheet.append([None, "Total", sum(CASES)])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


TEXTS = {
    "clean": saved(),
    "tabs": saved("\t"),
    "bars": saved(" | "),
    "aligned": saved("   "),
    "windows": saved().replace("\n", "\r\n"),
    "old mac": saved().replace("\n", "\r"),
    "german": saved(";", "{:%d.%m.%Y}", "{:,}", GERMAN),
    "declared": saved(";", top="sep=;\n", marks=GERMAN),
    "thousands": saved(count='"{:,}"'),
    "french": saved(";", "{:%d/%m/%Y}", "{:,}", FRENCH),
    "swiss": saved(";", count="{:,}", marks=SWISS),
    "exponents": saved(count="{:.6E}"),
    "full width": saved(marks=FULL_WIDTH),
    "american": saved(day="{0.month}/{0.day}/{0:%y} 12:00 AM"),
    "names": saved(day='"{:%A, %B %d, %Y}"'),
    "short names": saved(day="{:%d-%b-%y}"),
    "german names": saved(";", "{:%d. %B %Y}")
    .replace("February", "Februar")
    .replace("March", "März"),
    "stamps": saved(day="{:%Y-%m-%d}T23:30:00-08:00"),
    "compact": saved(day="{:%Y%m%d}"),
    "week days": saved(day="{:%G-W%V-%u}"),
    "parts": saved(day="{0.year},{0.month},{0.day}", head=["Year,Month,Day", "r", "Fälle", "rate"]),
    "named parts": saved(
        day="{0.year},{0:%b},{0.day}", head=["anno,mese,giorno", "r", "Fälle", "rate"]
    ),
    "weekdays": saved(day="{:%a %d/%m/%Y}"),
    "footnote marks": saved(count="{}¹"),
    "provisional": saved(count="{} (p)"),
    "titles with dates": saved(top="Period:,2021-01-01,2021-01-03\nGenerated,2021-03-05,Rows,3\n"),
    "newest first": saved(order=-1),
    "dressed": saved(
        top="Cases, by day, in Zürich\nAs of 2021-03-20\n\n",
        end=",,,\nTotal,,99999,\n* Provisional; see notes\n",
    ),
    "padded": saved(", ", head=[" DATE ", "région", "  FÄLLE", "Rate\xa0"]).replace("\n", ",\n\n"),
}
FILES = {name: text.encode() for name, text in TEXTS.items()}
for encoding in (
    "utf-8-sig",
    "utf-16",
    "utf-16-le",
    "utf-16-be",
    "utf-32",
    "cp1252",
    "mac_roman",
    "cp850",
):
    FILES[encoding] = saved("\t").encode(encoding)
FILES["stray byte"] = saved().encode().replace(b"rich", b"ri\xe9ch", 1)
FILES["workbook"] = workbook()
FILES["workbook of text"] = workbook("{:%d.%m.%Y}".format, "{:,}".format, str)
FILES["workbook of serials"] = workbook(lambda day: (day - date(1899, 12, 30)).days)
FILES["workbook of times"] = workbook(lambda day: datetime(day.year, day.month, day.day, 18))


@pytest.mark.parametrize("name", FILES)
def test_a_file_saved_another_way_reads_the_same(name):
    for column, values in (("Fälle", CASES), ("rate", RATES)):
        observations = read(FILES[name], column)
        assert (observations.date.tolist(), observations.value.tolist()) == (DATES, values)


@pytest.mark.parametrize(
    ("encoding", "header"),
    [("cp1251", "Дата;Число заболевших за сутки"), ("cp932", "日付;新規陽性者の数です")],
)
def test_other_scripts_in_their_code_pages(encoding, header):
    observations = read(f"{header}\n2021/3/1;5\n2021/3/2;7".encode(encoding))
    _, heading = header.split(";")
    assert (observations.column, observations.value.tolist()) == (heading, [5, 7])


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1250", "Jihočeský"), ("cp1254", "Şırnak"), ("cp1257", "Šiaulių")]
)
def test_a_code_page_can_be_named_and_never_overrules_unicode(encoding, name):
    text = f"date;{name}\n2021-03-01;5\n2021-03-02;7"
    for data in (text.encode(encoding), text.encode(), text.encode("utf-16")):
        assert read(data, encoding=encoding).column == name
    with pytest.raises(InputError, match="encoding"):
        read(text.encode(), encoding="rot13")


def test_what_was_skipped_is_listed():
    text = TEXTS["dressed"].replace(",700,", ",<5,").replace(",819,", ",n/a,")
    observations = read(text.encode(), "Fälle")
    assert observations.value.tolist() == CASES[2:]
    for message in (
        "line 1, above the table: Cases",
        "Total 99999",
        "such as '<5': line 5",
        "'Fälle': line 6",
    ):
        assert message in " ".join(observations.notes)


@pytest.mark.parametrize(
    ("text", "options", "dates", "values"),
    [
        ("d,n\n01/02/21,1\n02/02/21,2", {"day_first": True}, ["2021-02-01", "2021-02-02"], [1, 2]),
        ("d,n\n01/02/21,1\n02/02/21,2", {"day_first": False}, ["2021-01-02", "2021-02-02"], [1, 2]),
        ("week,n\n2020-W53,1\n2021-W01,2", {}, ["2020-12-28", "2021-01-04"], [1, 2]),
        ("year_week,n\n2020-53,1\n2021-01,2", {}, ["2020-12-28", "2021-01-04"], [1, 2]),
        ("Jahr;KW;n\n2020;53;1\n2021;1;2", {}, ["2020-12-28", "2021-01-04"], [1, 2]),
        ("2021-01-01,1.234\n2021-01-02,2.345", {}, ["2021-01-01", "2021-01-02"], [1.234, 2.345]),
        ("d;n\n2021-01-01;1.234", {"decimal": "comma"}, ["2021-01-01"], [1234]),
        ("d;n\n2021-01-01;1.230\n2021-01-02;304", {}, ["2021-01-01", "2021-01-02"], [1230, 304]),
        ("2021-01-01,NA\n2021-01-02,4", {}, ["2021-01-02"], [4]),
        ("day,2019,2020\n1,5,1\n2,6,2", {"column": "2020"}, [1, 2], [1, 2]),
        ("year,week,day,n\n2021,1,7,1\n2021,2,1,2", {}, ["2021-01-10", "2021-01-11"], [1, 2]),
        (
            "Day,Cases,,Deaths,\n,New,Total,New,Total\n1,1,2,3,4",
            {"column": "Deaths Total"},
            [1],
            [4],
        ),
        ("r,day,n\nN,1,5\n,2,7\nS,1,6\n,2,8", {"where": {"r": "S"}}, [1, 2], [6, 8]),
        ("day,r,n\n1,N,5\n,S,7\n2,N,6\n,S,8", {"total": True}, [1, 2], [12, 14]),
        ("day,r,n\n1,N,5\n1,S,7\n1,All regions,12\n2,Total:,9", {"total": True}, [1, 2], [12, 9]),
        ("day,age,n\n1,0,1\n1,10,2\n1,20,3\n1,Total,6", {"column": "n", "total": True}, [1], [6]),
        ("Day,n\n3,1\n5,2", {}, [3, 5], [1, 2]),
        ("step,n\n1,9\n2,8\n3,7", {}, [1, 2, 3], [9, 8, 7]),
    ],
)
def test_small_tables(text, options, dates, values):
    observations = read(text.encode(), **options)
    assert (
        observations.day if observations.date is None else observations.date.astype(str)
    ).tolist() == dates
    assert observations.value.tolist() == values


REGIONS = b"date,region,code,sex,n\n" + b"".join(
    b"2021-01-0%d,%s,%d,all,%d\n" % (day, region, code, day * size)
    for day in (1, 2, 3)
    for region, code, size in ((b"North", 1, 10), (b"South", 2, 7), (b"Total", 0, 17))
)
WIDE = b"""Province,Country,Lat,1/30/20,1/31/20,2/1/20
,"Korea, South",36.5,1,2,4
A,China,3,1,1,1
B,China,4,5,6,7
Note,,,,,
"""


def test_regions_are_filtered_or_summed_without_their_total():
    assert read(REGIONS, "n", where={" Region": "south"}).value.tolist() == [7, 14, 21]
    assert read(REGIONS, "n", total=True).value.tolist() == [17, 34, 51]
    assert read(REGIONS, "n", where={"code": ["1", "2"]}, total=True).value.tolist() == [17, 34, 51]
    with pytest.raises(InputError, match=r"lines 2, 3, 4.*differ in: region, code[.]"):
        read(REGIONS, "n")


def test_an_unlabelled_total_is_not_added_to_its_parts():
    with pytest.raises(InputError, match="count them twice"):
        read(REGIONS.replace(b"Total", b"Utopia"), "n", total=True)


def test_one_column_a_day():
    observations = read(WIDE, where={"Country": "China"}, total=True)
    assert (observations.start, observations.value.tolist()) == (date(2020, 1, 30), [6, 7, 8])
    assert read(WIDE, "korea, south").value.tolist() == [1, 2, 4]
    with pytest.raises(InputError, match="differ in: Province, Lat"):
        read(WIDE, where={"Country": "China"})


def test_daily_values_and_the_weekly_mean():
    daily = Observations([0, 1, 2, 5], [10, 14, 13, 19]).daily()
    assert (daily.day.tolist(), daily.value.tolist()) == ([1, 2, 4], [4, -1, 2])
    days = [*range(9), 10]
    # A spike of 7 once a week adds 1 to every mean.
    values = [day + 7 if day % 7 == 0 else day for day in days]
    mean = Observations(days, values).weekly_mean()
    assert (mean.day.tolist(), mean.value.tolist()) == ([3, 4, 5], [4, 5, 6])


def test_weekly_counts_become_daily_means():
    weeks = read(b"week,cases\n2021-W01,70\n2021-W02,14\n2021-W04,7").from_weekly()
    assert weeks.date.astype(str).tolist() == ["2021-01-07", "2021-01-14", "2021-01-28"]
    assert (weeks.value.tolist(), weeks.span.tolist()) == ([10, 2, 1], [7, 7, 7])
    with pytest.raises(InputError, match="less than a week apart"):
        Observations([0, 7, 8], [1, 2, 3]).from_weekly()


@pytest.mark.parametrize("span", [0, 1.5, [1, 1, 1], None, 1e30, [[1, 1]]])
def test_a_span_is_whole_days(span):
    with pytest.raises(InputError, match="span"):
        Observations([0, 7], [1, 2], span=span)


def workbook_over_the_limit():
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(101 * 2**20))
    return data.getvalue()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"d,n\n01/02/21,1\n02/02/21,2", "--day-first or --month-first"),
        (b"d,n\n13/02/21,1\n02/13/21,2", "no date with the day first"),
        (b"d,n\n21-03-13,1\n21-03-14,2", "year of two digits"),
        (b"d,n\n2021-02-28,1\n2021-02-30,2", "not a date that exists"),
        (b"d;n\n2021-01-01;1.234\n2021-01-02;2.345", "--decimal"),
        (b"d;n\n2021-01-01;1.5\n2021-01-02;2,5", "both '1.5' and '2,5'"),
        (b"d,n\n2021-01-01,999\n2021-01-02,1,234", "more cells than headings on line 3"),
        (b'd,n,x\n2021-01-01,1,"a\n2021-01-02,2,b\n', "quote on line 2"),
        (b"d,n\n2021-01-01,1\n2021-01-01,1", "No other column"),
        (b"d,a,b\n2021-01-01,1,2", "--column: a, b"),
        (b"month,day,n\n1,31,5\n2,1,6", "without a year"),
        (b"w,n\n1-14 March 2021,6\n15-28 March 2021,7", "neither a week nor a month"),
        (b"No,Date,n\n1,1 Mar,6\n2,8 Mar,7\n3,15 Mar,9", "No column holds"),
        (b"time (weeks),n\n1,6\n2,7\n3,9", "without a year"),
        (b"date\ta\tb\n1\t2021-01-01\t50\t1\n2\t2021-01-02\t70\t2", "more cells than headings"),
        (b"date,a\n2021-01-01,1\ndate,b\n2021-02-01,2", "second table starts on line 3"),
        (b"date a b\n2021-01-01 1 2\n2021-01-02   3", "blank on line 3"),
        (b"d,n\n2021-01-01,950\n2021-01-02,1.234", "--decimal"),
        (b"week,n\n1,5\n2,6", "without a year"),
        (b" \n", "empty"),
        (b"<!DOCTYPE html><p>", "web page"),
        (b"\xd0\xcf\x11\xe0", "damaged or incomplete, or has a password"),
        (lambda: workbook()[:900], "damaged"),
        (workbook_over_the_limit, "more than 100 MB"),
        (lambda: b"," * 30_000 + b"x\n" + b"1,2\n" * 1000, "20,000,000 cells"),
    ],
)
def test_what_cannot_be_read_says_why(data, message):
    with pytest.raises(InputError, match=message):
        read(data() if callable(data) else data)


def test_the_size_limit_is_a_setting(monkeypatch):
    monkeypatch.setenv("EPILEVER_MAX_UPLOAD_MB", "1")
    with pytest.raises(InputError, match="over 1 MB"):
        read(bytes(2**20 + 1))


@needs_data
def test_the_rki_file_with_points_for_thousands_and_commas_for_decimals():
    path = FOLDER / "downloads" / "rki_Nowcasting_Zahlen_csv.csv"
    assert read(path, "Schätzer_Neuerkrankungen").value[[0, -1]].tolist() == [304, 9220]
    with path.open(encoding="utf-8-sig", newline="") as file:
        cells = [row["Schätzer_Reproduktionszahl_R"] for row in csv.DictReader(file, delimiter=";")]
    expected = [float(cell.replace(",", ".")) for cell in cells if cell and "," in cell]
    assert read(path, "Schätzer_Reproduktionszahl_R").value.tolist() == expected
