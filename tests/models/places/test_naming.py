"""Which country a table names."""

import pytest
from support.shared_data import FOLDER, needs_data

from epilever.models.data.picking import open_table
from epilever.models.data.times import TimeOptions
from epilever.models.places.naming import NamedCountry, named_country, place_warning


def table_of(headings, *labels):
    rows = [f"2020-03-{day},{label},{day}" for label in labels for day in range(13, 20)]
    return open_table("\n".join([f"date,{headings},cases", *rows]).encode(), TimeOptions())


@pytest.mark.parametrize(
    ("headings", "labels", "where", "place"),
    [
        ("stato", ["ITA"], {}, "Italy"),
        ("Country code", ["no"], {}, "Norway"),
        ("areaName", ["United Kingdom"], {}, "United Kingdom"),
        ("country", ["Georgia"], {}, "Georgia"),
        ("country", ['"Korea, South"', "Peru"], {"country": "korea, south"}, "South Korea"),
        ("location", ["Georgia", "Kenya", "Peru"], {"location": "Georgia"}, "Georgia"),
        ("country,state", ["US,Georgia", "US,Ohio"], {"state": "Georgia"}, "United States"),
        ("state", ["Georgia", "Ohio", "Texas"], {"state": "Georgia"}, None),
        ("location", ["Georgia", "Ohio", "Texas"], {"location": "Georgia"}, None),
        ("location", ["Georgia"], {}, None),
        ("code", ["CA", "GA", "IN", "DE"], {"code": "CA"}, None),
        ("revised", ["no"], {}, None),
        ("host", ["turkey"], {}, None),
        ("country_of_origin", ["China"], {}, None),
        ("country", ["Kenya", "Peru"], {}, None),
        ("country", ["Kenya", "Peru"], {"country": ["Kenya", "Peru"]}, None),
        ("country,province", ["China,Hong Kong"], {}, None),
    ],
)
def test_a_column_names_a_country_only_if_it_can_mean_nothing_else(headings, labels, where, place):
    named = named_country(table_of(headings, *labels), where)
    assert (named and named.place) == place


@pytest.mark.parametrize(
    ("file_name", "place"),
    [
        ("kenya-flu-2024.csv", "Kenya"),
        ("SouthAfricaWeekly.xlsx", "South Africa"),
        ("papua_new_guinea.csv", "Papua New Guinea"),
        ("Côte d'Ivoire.csv", "Côte d’Ivoire"),
        ("uk_dashboard.csv", "United Kingdom"),
        ("peru/cases.csv", None),
        ("cases per day in mar.csv", None),
        ("georgia.csv", None),
        ("new-mexico.csv", None),
        ("northern_ireland.csv", None),
        ("indiana.csv", None),
        ("brazil-variant.csv", None),
        ("france-and-spain.csv", None),
    ],
)
def test_a_files_name_counts_only_if_it_is_plain(file_name, place):
    named = named_country(table_of("sex", "all"), file_name=file_name)
    assert named == (place and NamedCountry(place, None))


def test_columns_overrule_the_files_name():
    assert named_country(table_of("country", "Peru"), {}, "kenya.csv") == ("Peru", "country")
    assert named_country(table_of("country", "Atlantis"), {}, "kenya.csv") is None


@needs_data
@pytest.mark.parametrize(
    ("file_name", "where", "place"),
    [
        ("dpc-covid19-ita-andamento-nazionale.csv", {}, "Italy"),
        ("uk_dashboard_data_2021-Jan-31.csv", {}, "United Kingdom"),
        ("owid-covid-data.csv", {"iso_code": "AUT"}, "Austria"),
        ("jhu_time_series_covid19_deaths_global.csv", {"Country/Region": "US"}, "United States"),
        ("jhu_time_series_covid19_deaths_global.csv", {}, None),
        ("rki_Nowcasting_Zahlen_csv.csv", {}, None),
    ],
)
def test_agencies_files(file_name, where, place):
    table = open_table(FOLDER / "downloads" / file_name, TimeOptions())
    named = named_country(table, where, file_name)
    assert (named and named.place) == place


def test_a_warning_comes_unless_the_place_is_the_datas_or_the_users():
    italy = NamedCountry("Italy", "stato")
    assert "name Italy" in place_warning(italy, "United Kingdom", is_chosen=False)
    assert "the place is Kenya" in place_warning(italy, "Kenya", is_chosen=True)
    assert "default place" in place_warning(None, "United Kingdom", is_chosen=False)
    assert place_warning(italy, "Italy", is_chosen=False) is None
    assert place_warning(None, "Kenya", is_chosen=True) is None
    assert place_warning(italy, None, is_chosen=False) is None
