"""Weeks and months as agencies write them. The calendars are held against the library epiweeks."""

from datetime import date, timedelta

import pytest
from epiweeks import Week, Year

from epilever import InputError, Observations, read
from epilever.models.data.periods import week_start

SYSTEMS = {"iso": "iso", "mmwr": "cdc"}


@pytest.mark.parametrize("calendar", SYSTEMS)
def test_every_week_of_three_centuries(calendar):
    for year in range(1850, 2150):
        weeks = [week.startdate() for week in Year(year, SYSTEMS[calendar]).iterweeks()]
        weeks += [None] * (54 - len(weeks))
        assert [week_start(year, number, calendar) for number in range(1, 55)] == weeks


SPELLINGS = [
    ("week", "{y}-W{w:02}", "iso"),
    ("periode", "{y}-S{w:02}", "iso"),
    ("Meldewoche", "{y}-KW{w:02}", "iso"),
    ("when", "KW {w}/{y}", "iso"),
    ("when", "Week {w} {y}", "iso"),
    ("YearWeekISO", "{y}{w:02}", "iso"),
    ("year_week", "{y}-{w:02}", "iso"),
    ("period", "{y}{w:02}", "iso"),
    ("year,week", "{y}.0,{w}.0", "iso"),
    ("Meldejahr,Meldewoche", "{y},{w}", "iso"),
    ("ISO_YEAR,ISO_WEEK", "{y},{w}", "iso"),
    ("Week number,cases_last_week,Year", "{w},7,{y}", "iso"),
    ("year,week of onset", "{y},{w}", "iso"),
    ("updated,year,week", "2030-01-05,{y},{w}", "iso"),
    ("MMWR Year,MMWR Week", "{y},{w}", "mmwr"),
    ("Current MMWR Year,MMWR WEEK", "{y},{w}", "mmwr"),
    ("epiweek", "{y}{w:02}", "mmwr"),
    ("epi_year,epi_week", "{y},{w}", "mmwr"),
    ("ano,SE", "{y},{w}", "mmwr"),
    ("Año,Semana epidemiológica", "{y},{w}", "mmwr"),
    ("year,when", "{y},SE {w:02}", "mmwr"),
    ("Visits, by MMWR week\nyear,week", "{y},{w}", "mmwr"),
]


@pytest.mark.parametrize(("head", "spelling", "calendar"), SPELLINGS)
@pytest.mark.parametrize(("year", "order"), [(2014, 1), (2020, -1), (2023, 1)])
def test_a_season_in_any_spelling(head, spelling, calendar, year, order):
    weeks = [Week(year, 48, SYSTEMS[calendar]) + k for k in range(10)]
    rows = [
        f"{spelling.format(y=week.year, w=week.week)},{100 + k}" for k, week in enumerate(weeks)
    ]
    observations = read("\n".join([f"{head},n", *rows[::order]]).encode(), "n")
    assert observations.date.tolist() == [week.startdate() for week in weeks]
    assert observations.value.tolist() == list(range(100, 110))
    assert observations.period == "week"


@pytest.mark.parametrize(
    ("text", "options", "first", "last"),
    [
        ("week,n\n51,1\n52,2\n1,3\n2,4", {"year": 2022}, "2022-12-19", "2023-01-09"),
        ("week,n\n2,4\n1,3\n52,2\n51,1", {"year": 2022}, "2022-12-19", "2023-01-09"),
        (
            "season,week,n\n2022/23,51,1\n2022/23,52,2\n2022/23,1,3\n2022/23,2,4",
            {},
            "2022-12-19",
            "2023-01-09",
        ),
        ("year,week,n\n2022,51,1\n,52,2\n2023,1,3\n,2,4", {}, "2022-12-19", "2023-01-09"),
        ("year,week,n\n2022,51,1\n2023,52,2\n2023,1,3\n2023,2,4", {}, "2022-12-19", "2023-01-09"),
        ("year,week,n\n2022,51,1\n2023,1,3\n2023,2,4\n2023,52,2", {}, "2022-12-19", "2023-01-09"),
        ("year,week,n\n2019,51,1\n2019,52,2\n2019,1,3\n2020,2,4", {}, "2019-12-16", "2020-01-06"),
        ("year,week,n\n2025,52,1\n2025,53,2\n2026,1,3\n2026,2,4", {}, "2025-12-21", "2026-01-11"),
        (
            "town,SE 01,SE 02,SE 03,SE 04\nVila Um,1,2,3,4",
            {"year": 2023},
            "2023-01-01",
            "2023-01-22",
        ),
        ("Week,1,2,3,4\nCases,1,2,3,4", {"year": 2023}, "2023-01-02", "2023-01-23"),
        (
            "Kind,Woche\n,2022-KW06,2022-KW07,2022-KW08,2022-KW09\nA,1,2,3,4",
            {"where": {"Kind": "A"}},
            "2022-02-07",
            "2022-02-28",
        ),
        (",2022,,2023,\nplace,W51,W52,W1,W2\nA,1,2,3,4", {}, "2022-12-19", "2023-01-09"),
        (
            "code,n\n202301,1\n202302,2\n202303,3\n202304,4",
            {"calendar": "iso"},
            "2023-01-02",
            "2023-01-23",
        ),
        (
            "code,n\n202301,1\n202302,2\n202303,3\n202304,4",
            {"monthly": True},
            "2023-01-01",
            "2023-04-01",
        ),
        ("code,n\n202211,1\n202212,2\n202301,3\n202302,4", {}, "2022-11-01", "2023-02-01"),
        (
            "# Exported: 2024-12-03\nmonth,year,n\n1,2023,1\n2,2023,2\n3,2023,3\n4,2023,4",
            {},
            "2023-01-01",
            "2023-04-01",
        ),
        ("month,n\n11,1\n12,2\n1,3\n2,4", {"year": 2022}, "2022-11-01", "2023-02-01"),
        ("when,n\nNov-22,1\nDec-22,2\nJan-23,3\nFeb-23,4", {}, "2022-11-01", "2023-02-01"),
        (
            "when,n\nNovember 2022,1\nDecember 2022,2\nJanuary 2023,3\nFebruary 2023,4",
            {},
            "2022-11-01",
            "2023-02-01",
        ),
        ("TIME,n\n2022M11,1\n2022M12,2\n2023M01,3\n2023M02,4", {}, "2022-11-01", "2023-02-01"),
        (
            "Jahr;Monat;n\n2022;November;1\n2022;Dezember;2\n2023;Januar;3\n2023;Februar;4",
            {},
            "2022-11-01",
            "2023-02-01",
        ),
        ("place,Jan,Feb,Mar,Apr,Total\nA,1,2,3,4,10", {"year": 2023}, "2023-01-01", "2023-04-01"),
        (
            "date,n\n20-Mar-30,1\n20-Mar-31,2\n20-Apr-01,3\n20-Apr-02,4",
            {},
            "2020-03-30",
            "2020-04-02",
        ),
        (
            "date,n\n20-Nov-01,1\n20-Dec-01,2\n21-Jan-01,3\n21-Feb-01,4",
            {},
            "2020-11-01",
            "2021-02-01",
        ),
        (
            "date,n\n01-Nov-20,1\n01-Dec-20,2\n01-Jan-21,3\n01-Feb-21,4",
            {},
            "2020-11-01",
            "2021-02-01",
        ),
        (
            "last_updated,date,n\n2024-03-01,2024-01-01,1\n2024-03-01,2024-01-02,2\n2024-03-02,2024-01-03,3\n2024-03-02,2024-01-04,4",
            {},
            "2024-01-01",
            "2024-01-04",
        ),
    ],
)
def test_small_tables(text, options, first, last):
    observations = read(text.encode(), **options)
    assert (str(observations.date[0]), str(observations.date[-1])) == (first, last)
    assert observations.value.tolist() == [1, 2, 3, 4]


def test_a_whole_year_for_each_region_has_no_week_moved():
    rows = [f"{region},2022,{week},1" for region in "AB" for week in range(1, 53)]
    observations = read("\n".join(["region,year,week,n", *rows]).encode(), "n", total=True)
    assert observations.start == date(2022, 1, 3)
    assert observations.value.tolist() == [2] * 52


def test_bare_weeks_have_a_note_only_where_the_calendars_are_a_week_apart():
    for year, noted in ((2026, True), (2021, False), (2015, True), (2024, False)):
        notes = read(f"year,week,n\n{year},5,1\n{year},6,2".encode()).notes
        apart = Week(year, 5, "cdc").startdate() - Week(year, 5, "iso").startdate() == timedelta(6)
        assert any(note.code == "calendars-differ" for note in notes) == apart == noted


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("year,week,n\n2023,52,1\n2023,53,2", {}, "no week 53 in 2023"),
        ("year,week,n\n2025,52,1\n2025,53,2", {"calendar": "iso"}, "--calendar mmwr"),
        ("code,n\n202301,1\n202302,2", {}, "weeks or months"),
        ("period,year,n\n1,2023,5\n2,2023,6\n3,2023,7", {}, "weeks or months"),
        ("year,n\n2021,5\n2022,6\n2023,7", {"date_column": "year"}, "No column holds"),
        ("week,n\n1,5\n2,6", {"date_column": "week"}, "--year"),
        ("week,n\n1,5\n2,6", {"year": 20}, "year must be"),
    ],
)
def test_what_is_left_open_is_asked(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text.encode(), **options)


def test_months_become_daily_means_over_their_own_days():
    months = read(b"month,n\n2024-01,62\n2024-02,87\n2024-04,120")
    observations = months.from_monthly()
    assert (observations.start, observations.value.tolist()) == (date(2023, 12, 31), [2, 3, 4])
    assert (observations.day - observations.span // 2).tolist() == [1, 32, 92]
    assert observations.span.tolist() == [31, 29, 30]
    with pytest.raises(InputError, match="--monthly"):
        read(b"date,n\n2023-01-31,1\n2023-02-28,2\n2023-03-31,3").from_weekly()


def test_numbered_weeks_cover_their_own_days_whatever_is_said():
    weeks = read(b"week,n\n2024-W01,70\n2024-W02,210")
    thursdays = [date(2024, 1, 4), date(2024, 1, 11)]
    assert weeks.from_weekly("starting").date.tolist() == thursdays
    assert weeks.from_weekly("ending").date.tolist() == thursdays
    assert weeks.daily().date.tolist() == thursdays[1:]


def test_counts_since_the_last_report_with_or_without_rows_of_zero():
    days = [day for day in range(29) if day % 7 in (0, 3)]
    counts = {day: 40 if day % 7 == 0 else 30 for day in days}
    for days_with_a_row in (days, range(29)):
        rows = [f"{day},{counts.get(day, 0)}" for day in days_with_a_row]
        observations = read("\n".join(["day,n", *rows]).encode())
        assert "--since-last" in observations.notes[-1]
        assert observations.since_last().value.tolist() == [10] * 8
        assert observations.since_last().span.sum() == 28
    assert Observations(range(30), range(1, 31)).rhythm == "day"
