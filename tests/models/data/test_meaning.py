"""What a file's columns and dates mean, where reading them rightly is not enough."""

from datetime import date, timedelta

import numpy as np
import pytest

from epilever import InputError, Scenario, read
from epilever.models.calibrate.columns import likely_columns
from epilever.models.data.guessing import total_or_counts
from epilever.models.data.rates import is_rate_name

OUTBREAK = Scenario("outbreak").model
SUNDAY = date(2025, 1, 5)


def table(header, values, first=SUNDAY, every=7):
    rows = [f"{first + timedelta(every * k)},{value}" for k, value in enumerate(values)]
    return "\n".join([header, *rows]).encode()


def codes(series):
    return {note.code for note in series.notes}


@pytest.mark.parametrize("weekday", [0, 1, 6])
@pytest.mark.parametrize(
    ("heading", "side"),
    [
        ("week_start", "starting"),
        ("WeekStartDate", "starting"),
        ("Week commencing", "starting"),
        ("w/c", "starting"),
        ("week_of", "starting"),
        ("Wochenbeginn", "starting"),
        ("Week Ending Date", "ending"),
        ("weekendingdate", "ending"),
        ("target_end_date", "ending"),
        ("date_fin", "ending"),
    ],
)
def test_the_name_of_the_dates_outranks_their_weekday(heading, side, weekday):
    series = read(table(f"{heading},cases", [7, 14, 21], SUNDAY + timedelta(weekday)))
    assert series.likely_week_side == side
    other_side = "ending" if side == "starting" else "starting"
    assert "week-side-differs" in codes(series.from_weekly(other_side))


@pytest.mark.parametrize(
    "weeks",
    [
        ("2024-12-30/2025-01-05", "2025-01-06/2025-01-12"),
        ("2024-12-30 to 2025-01-05", "2025-01-06 to 2025-01-12"),
        ("2024-12-30--2025-01-06", "2025-01-06--2025-01-13"),
        ("30/12/2024 - 05/01/2025", "06/01/2025 - 12/01/2025"),
        ("12/30/24-1/5/25", "1/6/25-1/12/25"),
        ("30.12.-05.01.2025", "06.01.-12.01.2025"),
        ("30 Dec – 5 Jan 2025", "6–12 January 2025"),
        ('"Dec 30, 2024 - Jan 5, 2025"', '"January 6-12, 2025"'),
        ("2024/12/30～2025/01/05", "2025/01/06～2025/01/12"),
        ("2025年第1週", "2025年02週"),
        ("2025년 1주", "2025年第2周"),
    ],
)
def test_a_week_may_be_a_range_or_in_other_scripts(weeks):
    series = read("period,cases\n{},40\n{},52\n".format(*weeks).encode())
    assert series.date.tolist() == [date(2024, 12, 30), date(2025, 1, 6)]
    assert series.period == "week" and series.value.tolist() == [40, 52]


def test_ranges_may_head_columns_or_be_months():
    wide = read(b"place,6-12 Jan 2025,13-19 Jan 2025,20-26 Jan 2025\nNorth,1,2,3\n")
    assert wide.start == date(2025, 1, 6) and wide.day.tolist() == [0, 7, 14]
    months = read(b"period,n\n2025-01-01/2025-01-31,1\n2025-02-01/2025-02-28,2\n")
    assert months.period == "month" and months.day.tolist() == [0, 31]


def test_a_year_beside_numbered_weeks_dates_each_row():
    file = (
        b"region,year,Week 1,Week 2,Week 52,Week 53\n"
        b"N,2020,1,2,3,4\nN,2021,5,6,7,\nN,2022,8,,,\nS,2020,9,9,9,9\n"
    )
    series = read(file, where={"region": "N"}, blank="zero")
    weeks = [(2020, 1), (2020, 2), (2020, 52), (2020, 53), (2021, 1), (2021, 2), (2021, 52)]
    mondays = [date.fromisocalendar(*week, 1) for week in [*weeks, (2022, 1)]]
    assert series.date.tolist() == mondays and series.value.tolist() == list(range(1, 9))
    assert read(b"Week 1,Week 2,Week 3,year\n1,2,3,2024\n").start == date(2024, 1, 1)
    months = read(b"Year,Jan,Feb,Mar\n2023,1,2,3\n2024,4,5,6\n")
    assert months.date[3] == date(2024, 1, 1) and months.period == "month"


@pytest.mark.parametrize(
    ("separator", "cells", "values"),
    [
        (",", ["103965", '"15,936"', "8000"], [103965, 15936, 8000]),
        (";", ["103965", "15.936", "8000"], [103965, 15936, 8000]),
        ("\t", ["1480", "2,315", "5120"], [1480, 2315, 5120]),
        (",", ["1480", "950.125", "1200"], [1480, 950.125, 1200]),
        (",", ["103965", "15.936", "8000"], None),
    ],
)
def test_a_column_that_marks_only_some_thousands_is_read_or_asked_about(separator, cells, values):
    rows = [f"2025-01-0{k}{separator}{cell}" for k, cell in enumerate(cells, 1)]
    file = "\n".join([f"date{separator}cases", *rows]).encode()
    if values:
        assert read(file).value.tolist() == values
    else:
        with pytest.raises(InputError, match="--decimal"):
            read(file)


def by_age(heading, total="All ages", unit=""):
    groups = [("0-14", 121.5), ("15+", 60.5), *([(total, 66.5)] if total else [])]
    rows = [f"2025-W0{week},{age},{unit},{week * rate}" for week in (1, 2) for age, rate in groups]
    return "\n".join([f"week,age,unit,{heading}", *rows]).encode()


@pytest.mark.parametrize("heading", ["rate_per_100k", "Inzidenz", "% positive", "value"])
def test_the_rate_of_all_groups_is_read_and_not_their_sum(heading):
    series = read(by_age(heading), total=True)
    assert series.value.tolist() == [66.5, 133] and series.is_rate
    assert not series.times(600).is_rate


def test_rates_without_a_total_are_added_only_on_request():
    for file in (by_age("rate", total=""), by_age("value", total="", unit="per 100 000")):
        with pytest.raises(InputError, match=r"do not add up.*--where"):
            read(file, total=True)
        assert read(file, total=True, totals="keep").value.tolist() == [182, 364]
    assert "fractions-added" in codes(read(by_age("value", total=""), total=True))


def test_names_of_counts_are_not_taken_for_rates():
    names = ["cases per day", "incidence", "moderate", "operated", "persons", "hospitalization"]
    assert not any(map(is_rate_name, names))
    assert not read(table("date,7-day average", [1.5, 2.25, 3.1])).is_rate


def test_counts_a_fortnight_apart_are_not_weeks():
    fortnights = read(table("date,cases", [14, 28, 42, 56], every=14))
    with pytest.raises(InputError, match=r"14 days apart.*--since-last"):
        fortnights.from_weekly("ending")
    assert fortnights.since_last().value.tolist() == [2, 3, 4]


def test_absent_dates_become_zeros_but_unknown_ones_do_not():
    file = b"date,area,n\n2025-01-01,S,9\n2025-01-02,N,1\n2025-01-04,N,NA\n2025-01-06,S,9\n"
    series = read(file, where={"area": "N"}, absent="zero")
    assert series.start == date(2025, 1, 1) and series.day.tolist() == [0, 1, 2, 4, 5]
    assert series.value.tolist() == [0, 1, 0, 0, 0]
    for first, second, last in [
        ("2025-W01", "2025-W02", "2025-W04"),
        ("2025-01-04", "2025-01-11", "2025-01-25"),
        ("Jan 2025", "Feb 2025", "Apr 2025"),
    ]:
        periods = read(f"when,n\n{first},1\n{second},2\n{last},3".encode(), absent="zero")
        assert periods.value.tolist() == [1, 2, 0, 3]


@pytest.mark.parametrize("typed", ["2015-01-19", "2052-01-19", "2024-01-19", "2025-01-21"])
def test_one_mistyped_date_is_named_and_mended(typed):
    clean = table("week_ending,cases", range(7, 70, 7))
    series = read(clean.replace(b"2025-01-19", typed.encode()))
    assert any(typed in note and "line 4" in note for note in series.notes)
    weekly, expected = series.from_weekly("ending"), read(clean).from_weekly("ending")
    assert weekly.date.tolist() == expected.date.tolist()
    assert weekly.value.tolist() == expected.value.tolist()


def test_a_date_that_fits_nowhere_is_left_out_and_seasons_are_not():
    series = read(table("date,cases", range(9)) + b"\n1900-06-01,5")
    assert series.start == SUNDAY and any("line 11" in note for note in series.notes)
    seasons = table("date,cases", range(9)) + table("", range(9), date(2026, 1, 4))
    assert len(read(seasons).day) == 18


def line_list(*headings, sparse=None):
    rows = [
        [f"c{case}"]
        + [
            "" if heading == sparse and case % 2 else str(SUNDAY + timedelta(case + 20 * k))
            for k, heading in enumerate(headings)
        ]
        for case in range(12)
    ]
    return "\n".join(map(",".join, [["id", *headings], *rows])).encode()


def test_a_line_list_is_counted_by_onset_unless_that_is_sparse():
    headings = ("date_infection", "date_onset", "date_notified")
    assert read(line_list(*headings), count=True).start == SUNDAY + timedelta(20)
    by_report = read(line_list(*headings, sparse="date_onset"), count=True)
    assert by_report.start == SUNDAY + timedelta(40)
    with pytest.raises(InputError, match=r"date_admitted, date_outcome.*--date-column"):
        read(line_list("date_admitted", "date_outcome"), count=True)


def test_what_a_sum_or_a_count_lacks_is_said():
    rows = b"date,state,n\n2025-01-04,A,5\n2025-01-04,B,9\n2025-01-11,A,6\n"
    assert "On the last date, 2025-01-11" in read(rows, total=True).notes[-1]
    cases = read(line_list("onset", sparse="onset"), count=True)
    assert any("6 of the 12 rows have no date" in note for note in cases.notes)


def test_serial_dates_are_chosen_among_as_any_others():
    cases = read(b"id,date infected,date onset\na,45658,45662\nb,45659,45663\n", count=True)
    weeks = read(b"week_start,cases\n45662,4\n45669,5\n")
    assert cases.start == weeks.start == SUNDAY and weeks.week_side == "starting"


@pytest.mark.parametrize(
    ("names", "columns"),
    [
        (["cases"], {"new_cases": "cases"}),
        (["admissions", "deaths"], {"new_admissions": "admissions", "new_deaths": "deaths"}),
        (["TOTAL PATIENTS", "ILITOTAL", "NUM. OF PROVIDERS"], {"new_cases": "ILITOTAL"}),
        (["all_cause_admissions", "flu_admissions"], {"new_admissions": "flu_admissions"}),
        (["Total visits", "ILI visits", "ILI share"], {"new_cases": "ILI visits"}),
        (["cases_male", "cases_female", "cases"], {"new_cases": "cases"}),
        (["cases", "deaths_male", "deaths_female"], {"new_cases": "cases"}),
        (["Neuerkrankungen", "UG_PI_Neuerkrankungen"], {"new_cases": "Neuerkrankungen"}),
        (["cases per 100k"], {}),
    ],
)
def test_the_likeliest_columns(names, columns):
    assert likely_columns(names, OUTBREAK) == (columns, {})


def test_the_place_chooses_among_its_neighbours_columns_or_else_the_user_is_asked():
    names = ["Cases_Guinea", "Cases_SierraLeone", "Deaths_Guinea", "Deaths_SierraLeone"]
    assert list(likely_columns(names, OUTBREAK).rivals) == names[:2]
    for hint in ({"place": "Sierra Leone"}, {"place": "Kenya", "lead": "Cases_SierraLeone"}):
        assert list(likely_columns(names, OUTBREAK, **hint).columns.values()) == names[1::2]
    assert likely_columns(names, OUTBREAK, place="Liberia").columns == {}


def test_patients_beside_cases_may_be_their_denominator():
    rivals = likely_columns(["ili_cases", "patients"], OUTBREAK).rivals
    assert rivals == {"patients": "hospital", "ili_cases": "new_cases"}
    assert not likely_columns(["cases", "patients in hospital"], OUTBREAK).rivals


WAVE = np.array([40, 52, 66, 85, 108, 140, 178, 230])


@pytest.mark.parametrize(
    ("heading", "values", "every", "verdict"),
    [
        ("cases", WAVE, 7, "counts"),
        ("cases", range(20, 40, 2), 7, "counts"),
        ("ILITOTAL", WAVE, 7, "counts"),
        ("total cases", WAVE, 7, "unsure"),
        ("cases", WAVE.cumsum(), 7, "unsure"),
        ("total cases", WAVE.cumsum(), 7, "total"),
        ("cumulative", WAVE, 7, "total"),
        ("cases", range(20), 1, "total"),
        ("total cases per million", range(20), 1, "total"),
        ("patients", range(20), 1, "counts"),
    ],
)
def test_a_rise_is_taken_for_a_running_total_only_with_reason(heading, values, every, verdict):
    assert total_or_counts(read(table(f"date,{heading}", values, every=every))) == verdict
