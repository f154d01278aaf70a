"""A user's own pyramid and matrices, as people really save them."""

import contextlib
import io
import json
from datetime import datetime

import numpy as np
import openpyxl
import pytest

from epilever import InputError, Scenario
from epilever.cli.main import main
from epilever.models.description.own_place import contact_values, pyramid_values
from epilever.models.places.place import get_place

KENYA = Scenario("outbreak", place="Kenya")
GROUPS = [group.name for group in KENYA.model.groups]
PEOPLE = [1000 * (30 - k) + 250 for k in range(17)]
#: The groups start at ages 0, 5, 20, 50 and 65.
PEOPLE_BY_GROUP = [
    sum(PEOPLE[start:end]) for start, end in ((0, 1), (1, 4), (4, 10), (10, 13), (13, 17))
]
LABELS = [*(f"{age}-{age + 4}" for age in range(0, 80, 5)), "80+"]
PAIRS = list(zip(LABELS, PEOPLE, strict=True))


def as_csv(rows, separator=",", encoding="utf-8"):
    return "".join(separator.join(map(str, row)) + "\r\n" for row in rows).encode(encoding)


def workbook(rows):
    book = openpyxl.Workbook()
    data = io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


def with_dates_for_labels(*dates):
    """Returns the pyramid with these dates in place of the labels 5-9 and 10-14."""
    return [("Age", "People"), PAIRS[0], *zip(dates, PEOPLE[1:3], strict=True), *PAIRS[3:]]


PYRAMIDS = {
    "plain": as_csv([("age", "population"), *PAIRS]),
    "bare": as_csv(PAIRS),
    "oldest first, with a title and a total": as_csv(
        [("Census",), ("Age", "n"), *PAIRS[::-1], ("Total", sum(PEOPLE))], "\t", "utf-16"
    ),
    "sexes": as_csv([("Age", "M", "F"), *((label, people - 99, 99) for label, people in PAIRS)]),
    "sexes, total and share": as_csv(
        [
            ("Age", "Male", "Female", "Total", "%"),
            *((label, people - 9, 9, people, 5.5) for label, people in PAIRS),
        ]
    ),
    "one side negative": as_csv(
        [("Age", "Men", "Women"), *((label, 99 - people, 99) for label, people in PAIRS)]
    ),
    "a row for each sex": as_csv(
        [
            ("year", "sex", "age", "value"),
            *(
                (2024, sex, label, count)
                for label, people in PAIRS
                for sex, count in (("F", 7), ("M", people - 7), ("Total", people))
            ),
        ]
    ),
    "German": as_csv(
        [
            ("Alter", "Bevölkerung"),
            *(
                (
                    label.replace("-", " bis ").replace("+", " und älter"),
                    f"{people:,}".replace(",", "."),
                )
                for label, people in PAIRS
            ),
        ],
        ";",
        "cp1252",
    ),
    "thousands marks": as_csv(
        [("Age", "People"), *((f"{label} years", f'"{people:,}"') for label, people in PAIRS)]
    ),
    "in thousands": as_csv(
        [
            ("Age", "Population (thousands)"),
            *((label, f"{people / 1000:.3f}") for label, people in PAIRS),
        ]
    ),
    "across": as_csv([("Country", *LABELS), ("Here", *PEOPLE)]),
    "first ages, after row numbers": as_csv(
        [("", "age", "n"), *((k, 5 * k, people) for k, people in enumerate(PEOPLE))]
    ),
    "single years": as_csv([("age", "n"), *((age, PEOPLE[age // 5] / 5) for age in range(85))]),
    "Excel made dates of two": as_csv(with_dates_for_labels("05-Sep", "Oct-14")),
    "the same in a workbook": workbook(
        with_dates_for_labels(datetime(2025, 5, 9), datetime(2014, 10, 1))
    ),
}


@pytest.mark.parametrize("kind", PYRAMIDS)
def test_a_pyramid_reads_the_same_however_it_is_saved(kind):
    scenario = KENYA.with_pyramid(PYRAMIDS[kind])
    assert [scenario[f"population_{group}"] for group in GROUPS] == pytest.approx(PEOPLE_BY_GROUP)
    assert scenario["beds"] == pytest.approx(sum(PEOPLE) / 1000)
    assert scenario.guessed == ["beds"]
    _, pupils, adults, *_ = PEOPLE_BY_GROUP
    assert pupils * scenario["home_pupil_adult"] == pytest.approx(
        adults * scenario["home_adult_pupil"], rel=1e-5
    )


def test_bands_that_straddle_groups_are_split_as_the_place_is():
    people = get_place("Kenya", 2025).people.sum(axis=0)
    with pytest.warns(UserWarning, match="ages 5, 50, 65"):
        scenario = KENYA.with_pyramid(
            as_csv([("0-19", people[:4].sum()), ("20+", people[4:].sum())])
        )
    assert dict(scenario.values) == pytest.approx(dict(KENYA.values), rel=1e-5)


def test_a_place_without_children_keeps_its_r0():
    scenario = KENYA.with_pyramid(b"age,n\n0-4,0\n5-19,0\n20-49,9000\n50-64,900\n65+,100\n")
    assert scenario.run().series["rt"][0] == pytest.approx(0.99 * scenario["r0"])


MATRIX = get_place("Kenya", 2025).contacts["work"].tolist()
AGES = [*LABELS[:15], "75+"]
INTERVALS = [*(f'"[{age},{age + 5})"' for age in range(0, 75, 5)), "75+"]


def framed(labels, rows=MATRIX):
    """Returns the matrix with the labels along its top and down its left side."""
    return [("", *labels), *((label, *row) for label, row in zip(labels, rows, strict=True))]


MATRICES = {
    "bare": as_csv(MATRIX),
    "spaces": as_csv(MATRIX, " "),
    "labelled": as_csv(framed(AGES)),
    "socialmixr": as_csv(framed(INTERVALS)),
    "pandas": as_csv(framed(range(16))),
    "first ages": as_csv(framed(range(0, 80, 5))),
    "R": as_csv([[f"V{k}" for k in range(1, 17)], *MATRIX]),
    "decimal commas": as_csv(framed(AGES), ";").replace(b".", b","),
    "upside down": as_csv([framed(AGES)[0], *framed(AGES)[:0:-1]]),
    "pairs": as_csv(
        [
            ("from", "to", "n"),
            *((AGES[i], AGES[j], MATRIX[i][j]) for i, j in np.ndindex(16, 16)),
        ]
    ),
    "workbook": workbook(
        [("Contacts",), *framed([AGES[0], datetime(2025, 9, 5), datetime(2025, 10, 14), *AGES[3:]])]
    ),
}


@pytest.mark.parametrize("kind", MATRICES)
def test_the_places_own_matrix_gives_the_places_own_contacts(kind):
    scenario = KENYA.with_contacts("home", MATRICES[kind], by="rows")
    for k, j in np.ndindex(5, 5):
        pair = f"{GROUPS[k]}_{GROUPS[j]}"
        assert scenario[f"home_{pair}"] == pytest.approx(KENYA[f"work_{pair}"], rel=1e-5)


def test_the_command_line_asks_which_way_round(tmp_path, capsys):
    path = tmp_path / "m.csv"
    path.write_bytes(as_csv(zip(*MATRIX, strict=True)))
    people = tmp_path / "p.csv"
    people.write_bytes(PYRAMIDS["plain"])
    command = [
        "run",
        "outbreak",
        "--place=KE",
        "--days=2",
        f"--pyramid={people}",
        f"--contacts=home={path}",
        "--json",
    ]
    assert main(command) == 2
    assert "--contacts-by" in capsys.readouterr().err
    assert main([*command, "--contacts-by=columns"]) == 0
    expected = KENYA.with_pyramid(people).with_contacts("home", MATRICES["bare"], by="rows")
    assert json.loads(capsys.readouterr().out)["scenario"]["set"] == expected.values


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (as_csv([("age", "n"), *PAIRS[:3], *PAIRS[4:]]), "No band holds age 15"),
        (as_csv([("age", "n"), *PAIRS[1:]]), "No band holds age 0"),
        (as_csv([("age", "n"), *PAIRS, *PAIRS]), "Age 0 is in more than one"),
        (as_csv([("age", "n"), *PAIRS, ("15-64", 5)]), "Age 15 is in more than one"),
        (
            as_csv(
                [("age", "2020", "2030"), *((label, people, people) for label, people in PAIRS)]
            ),
            "2 columns of people",
        ),
        (
            as_csv([("age", "n"), *((label, people / sum(PEOPLE)) for label, people in PAIRS)]),
            "shares",
        ),
        (as_csv([("age", "n"), *PAIRS[:-1], ("80+", "many")]), "'many'"),
        (b"a,b\nc,d\n", "No column holds ages"),
    ],
)
def test_a_bad_pyramid_is_refused_by_its_fault(data, message):
    with pytest.raises(InputError, match=message):
        KENYA.with_pyramid(data)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_damaged_files_give_a_scenario_or_a_refusal():
    rng = np.random.default_rng(0)
    readable = 0
    texts = [
        data for data in (*PYRAMIDS.values(), *MATRICES.values()) if not data.startswith(b"PK")
    ]
    for _ in range(150):
        data = bytearray(texts[rng.integers(len(texts))])
        for at in rng.integers(len(data), size=rng.integers(1, 4)):
            data[at : at + rng.choice([0, 1, 30, 9000])] = rng.choice(
                [b"", b",", b"\n", b"-", b"99"]
            )
        for action in (
            KENYA.with_pyramid,
            lambda data: KENYA.with_contacts("work", data, by="rows"),
        ):
            with contextlib.suppress(InputError):
                assert action(bytes(data)).population > 0
                readable += 1
    assert readable > 20


def test_a_table_with_nothing_left_in_it_is_refused_by_name():
    with pytest.raises(InputError, match="No column holds ages"):
        KENYA.with_pyramid(b'[{"a":[1]}]')
    with pytest.raises(InputError, match="has 2 rows and 0 columns"):
        KENYA.with_contacts("home", b"x,total,total\n,1,2\n,3,4", by="rows")


def test_pairs_of_ages_without_their_contacts_are_refused():
    ages = (0, 5, 20, 50, 65)
    text = "age,contact_age\n" + "".join(f"{a},{b}\n" for a in ages for b in ages)
    with pytest.raises(InputError, match="no column for their contacts"):
        KENYA.with_contacts("home", text.encode(), by="rows")


@pytest.mark.parametrize(
    "headings",
    [
        ["T_00_04", "T_05_19", "T_20_49", "T_50_64", "T_65Plus"],
        ["age0", "age5", "age20", "age50", "age65"],
        ["pop_0_4", "pop_5_19", "pop_20_49", "pop_50_64", "pop_65_plus"],
        ["Y_LT5", "Y5-19", "Y20-49", "Y50-64", "Y_GE65"],
        ["age_0_to_4", "age_5_to_19", "age_20_to_49", "age_50_to_64", "age_65_and_over"],
    ],
)
@pytest.mark.parametrize("spelling", ["{}", "{:.18e}"])
def test_ages_may_be_joined_to_words_and_people_may_have_exponents(headings, spelling):
    people = [spelling.format(count) for count in PEOPLE_BY_GROUP]
    file = as_csv([["area", "Total", *headings], ["North", sum(PEOPLE), *people]])
    scenario = KENYA.with_pyramid(file)
    assert [scenario[f"population_{group}"] for group in GROUPS] == pytest.approx(PEOPLE_BY_GROUP)


def test_headings_for_each_sex_are_added_and_those_for_both_are_not():
    headings = [f"{sex}_{ages}" for sex in "FMT" for ages in ("00_04", "05_64", "65Plus")]
    file = as_csv([["area", *headings], ["North", 10, 200, 30, 11, 210, 20, 21, 410, 50]])
    with pytest.warns(UserWarning, match="do not break"):
        scenario = KENYA.with_pyramid(file)
    assert scenario.population == pytest.approx(481) and scenario["population_preschool"] == 21


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Población (miles)", 1000),
        ("Población en miles", 1000),
        ("Miles de personas", 1000),
        ("People within 5 miles", 1),
        ("People (40 square miles)", 1),
    ],
)
def test_miles_are_thousands_only_in_spanish(heading, unit):
    rows = [["age", heading], *zip([0, 5, 20, 50, 65], [10, 30, 40, 15, 5], strict=True)]
    values = pyramid_values(KENYA, as_csv(rows)).values
    assert values["population_preschool"] == 10 * unit


def test_a_pyramid_that_may_be_in_thousands_is_queried():
    thousands = [round(KENYA[f"population_{group}"] / 1000) for group in GROUPS]

    def codes(heading, people):
        rows = [["age", heading], *zip([0, 5, 20, 50, 65], people, strict=True)]
        return [note.code for note in pyramid_values(KENYA, as_csv(rows)).notes]

    assert codes("people", thousands) == ["pyramid-in-thousands"]
    assert codes("people", [1200.5, 3000.25, 900.5, 80.5, 9]) == ["pyramid-in-thousands"]
    assert codes("people (thousands)", thousands) == codes("people", PEOPLE_BY_GROUP) == []


@pytest.mark.parametrize("separator", [",", " "])
def test_a_matrix_in_exponents_is_read_and_one_per_head_is_not_passed(separator):
    people = np.array([KENYA[f"population_{group}"] for group in GROUPS])
    matrix = np.array([[KENYA[f"home_{one}_{other}"] for other in GROUPS] for one in GROUPS])

    def read(entries):
        file = io.BytesIO()
        np.savetxt(file, entries, delimiter=separator)
        return contact_values(KENYA, "home", file.getvalue(), "rows")

    values, notes = read(matrix)
    assert list(values.values()) == pytest.approx(matrix.ravel(), rel=1e-3) and not notes
    with pytest.raises(InputError, match="per head of population"):
        read(matrix / people)
    (note,) = read(matrix / people * people.sum()).notes
    assert note.code == "contacts-unusual"
