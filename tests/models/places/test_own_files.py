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
from epilever.models.places.place import get_place

KENYA = Scenario("outbreak", place="Kenya")
GROUPS = [group.name for group in KENYA.model.groups]
PEOPLE = [1000 * (30 - k) + 250 for k in range(17)]
WANTED = [sum(PEOPLE[a:b]) for a, b in ((0, 1), (1, 4), (4, 10), (10, 13), (13, 17))]
LABELS = [*(f"{a}-{a + 4}" for a in range(0, 80, 5)), "80+"]
PAIRS = list(zip(LABELS, PEOPLE, strict=True))


def text(rows, separator=",", encoding="utf-8"):
    return "".join(separator.join(map(str, row)) + "\r\n" for row in rows).encode(encoding)


def workbook(rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


def mangled(*dates):
    return [("Age", "People"), PAIRS[0], *zip(dates, PEOPLE[1:3], strict=True), *PAIRS[3:]]


PYRAMIDS = {
    "plain": text([("age", "population"), *PAIRS]),
    "bare": text(PAIRS),
    "oldest first, with a title and a total": text(
        [("Census",), ("Age", "n"), *PAIRS[::-1], ("Total", sum(PEOPLE))], "\t", "utf-16"
    ),
    "sexes": text([("Age", "M", "F"), *((a, n - 99, 99) for a, n in PAIRS)]),
    "sexes, total and share": text(
        [("Age", "Male", "Female", "Total", "%"), *((a, n - 9, 9, n, 5.5) for a, n in PAIRS)]
    ),
    "one side negative": text([("Age", "Men", "Women"), *((a, 99 - n, 99) for a, n in PAIRS)]),
    "a row for each sex": text(
        [
            ("year", "sex", "age", "value"),
            *((2024, s, a, x) for a, n in PAIRS for s, x in (("F", 7), ("M", n - 7), ("Total", n))),
        ]
    ),
    "German": text(
        [
            ("Alter", "Bevölkerung"),
            *(
                (a.replace("-", " bis ").replace("+", " und älter"), f"{n:,}".replace(",", "."))
                for a, n in PAIRS
            ),
        ],
        ";",
        "cp1252",
    ),
    "thousands marks": text([("Age", "People"), *((f"{a} years", f'"{n:,}"') for a, n in PAIRS)]),
    "in thousands": text(
        [("Age", "Population (thousands)"), *((a, f"{n / 1000:.3f}") for a, n in PAIRS)]
    ),
    "across": text([("Country", *LABELS), ("Here", *PEOPLE)]),
    "first ages, after row numbers": text(
        [("", "age", "n"), *((k, 5 * k, n) for k, n in enumerate(PEOPLE))]
    ),
    "single years": text([("age", "n"), *((age, PEOPLE[age // 5] / 5) for age in range(85))]),
    "Excel made dates of two": text(mangled("05-Sep", "Oct-14")),
    "the same in a workbook": workbook(mangled(datetime(2025, 5, 9), datetime(2014, 10, 1))),
}


@pytest.mark.parametrize("kind", PYRAMIDS)
def test_a_pyramid_reads_the_same_however_it_is_saved(kind):
    scenario = KENYA.with_pyramid(PYRAMIDS[kind])
    assert [scenario[f"population_{g}"] for g in GROUPS] == pytest.approx(WANTED)
    assert scenario["beds"] == pytest.approx(sum(PEOPLE) / 1000) and scenario.guessed == ["beds"]
    assert WANTED[1] * scenario["home_pupil_adult"] == pytest.approx(
        WANTED[2] * scenario["home_adult_pupil"], rel=1e-5
    )


def test_bands_that_straddle_groups_are_split_as_the_place_is():
    people = get_place("Kenya", 2025).people.sum(axis=0)
    with pytest.warns(UserWarning, match="ages 5, 50, 65"):
        scenario = KENYA.with_pyramid(text([("0-19", people[:4].sum()), ("20+", people[4:].sum())]))
    assert dict(scenario.values) == pytest.approx(dict(KENYA.values), rel=1e-5)


def test_a_place_without_children_keeps_its_r0():
    scenario = KENYA.with_pyramid(b"age,n\n0-4,0\n5-19,0\n20-49,9000\n50-64,900\n65+,100\n")
    assert scenario.run().series["rt"][0] == pytest.approx(0.99 * scenario["r0"])


MATRIX = get_place("Kenya", 2025).contacts["work"].tolist()
AGES = [*LABELS[:15], "75+"]
INTERVALS = [*(f'"[{a},{a + 5})"' for a in range(0, 75, 5)), "75+"]


def framed(labels, rows=MATRIX):
    return [("", *labels), *((label, *row) for label, row in zip(labels, rows, strict=True))]


MATRICES = {
    "bare": text(MATRIX),
    "spaces": text(MATRIX, " "),
    "labelled": text(framed(AGES)),
    "socialmixr": text(framed(INTERVALS)),
    "pandas": text(framed(range(16))),
    "first ages": text(framed(range(0, 80, 5))),
    "R": text([[f"V{k}" for k in range(1, 17)], *MATRIX]),
    "decimal commas": text(framed(AGES), ";").replace(b".", b","),
    "upside down": text([framed(AGES)[0], *framed(AGES)[:0:-1]]),
    "pairs": text(
        [
            ("from", "to", "n"),
            *((a, b, MATRIX[i][j]) for i, a in enumerate(AGES) for j, b in enumerate(AGES)),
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
    (path := tmp_path / "m.csv").write_bytes(text(zip(*MATRIX, strict=True)))
    (people := tmp_path / "p.csv").write_bytes(PYRAMIDS["plain"])
    command = [
        "run",
        "outbreak",
        "--place=KE",
        "--days=2",
        f"--pyramid={people}",
        f"--contacts=home={path}",
        "--json",
    ]
    assert main(command) == 2 and "--contacts-by" in capsys.readouterr().err
    assert main([*command, "--contacts-by=columns"]) == 0
    wanted = KENYA.with_pyramid(people).with_contacts("home", MATRICES["bare"], by="rows")
    assert json.loads(capsys.readouterr().out)["scenario"]["set"] == wanted.values


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (text([("age", "n"), *PAIRS[:3], *PAIRS[4:]]), "No band holds age 15"),
        (text([("age", "n"), *PAIRS[1:]]), "No band holds age 0"),
        (text([("age", "n"), *PAIRS, *PAIRS]), "Age 0 is in more than one"),
        (text([("age", "n"), *PAIRS, ("15-64", 5)]), "Age 15 is in more than one"),
        (text([("age", "2020", "2030"), *((a, n, n) for a, n in PAIRS)]), "2 columns of people"),
        (text([("age", "n"), *((a, n / sum(PEOPLE)) for a, n in PAIRS)]), "shares"),
        (text([("age", "n"), *PAIRS[:-1], ("80+", "many")]), "'many'"),
        (b"a,b\nc,d\n", "No column holds ages"),
    ],
)
def test_a_bad_pyramid_is_refused_by_its_fault(data, said):
    with pytest.raises(InputError, match=said):
        KENYA.with_pyramid(data)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_damaged_files_give_a_scenario_or_a_refusal():
    rng, read = np.random.default_rng(0), 0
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
                read += action(bytes(data)).population > 0
    assert read
