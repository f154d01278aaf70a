"""What a table's own labels say about its rows: which region they are from, and which disease.

A scenario has a whole country and a pathogen. Where the labels differ, the user is warned, and a
table for a hub takes the labels.
"""

import re
from typing import NamedTuple

from ..common.errors import MAX_NAME_LENGTH
from ..common.messages import Message
from ..data.filtering import RowFilter, match_rows
from ..data.names import folded, split_words
from ..data.rates import measure_of
from ..data.table import Table
from ..description import Description
from ..places.place import find_location

#: The whole name of a column that says where its rows are from.
REGION_HEADING = (
    r"(location|state|province|region|district|county|jurisdiction|organisation unit)( name)?"
)
#: Labels of such a column that stand for the whole country.
WHOLE_COUNTRY = r"national|nat|total|all|overall"
#: The diseases that hubs name. A preset is for one if its name starts so.
DISEASES = ("flu", "covid")


class DataLabels(NamedTuple):
    """The labels that all of some rows share. The names of the fields cross to the browser."""

    #: Their part of a country, or "".
    region: str = ""
    #: One of `DISEASES`, or "".
    disease: str = ""

    def warnings(self, scenario: Description) -> list[Message]:
        """Returns a warning for each label that the scenario does not match."""
        warnings = []
        people = scenario.site.people
        has_own_people = people(scenario.values) != people(scenario.untouched.values)
        if self.region and scenario.place and not has_own_people:
            warnings.append(
                Message(
                    "The data are for {region:quoted}, but the people are all those of {place}. "
                    "Give the region's own population before you look past the forecast.",
                    code="data-of-a-region",
                    region=self.region,
                    place=scenario.place,
                )
            )
        if self.disease and disease_of(scenario) not in (self.disease, ""):
            warnings.append(
                Message(
                    "The data say that they are about {disease}, but the pathogen is {preset}.",
                    code="data-of-another-disease",
                    disease=self.disease,
                    preset=scenario.preset,
                )
            )
        return warnings


NO_LABELS = DataLabels()


def disease_of(scenario: Description) -> str:
    return next((disease for disease in DISEASES if scenario.preset.startswith(disease)), "")


def labels_of(table: Table, where: RowFilter) -> DataLabels:
    """Returns the labels of the rows that `where` keeps."""
    words = split_words(measure_of(table, where)).replace("influenza", "flu").split()
    diseases = [disease for disease in DISEASES if disease in words]
    return DataLabels(_region(table, where), diseases[0] if len(diseases) == 1 else "")


def _region(table: Table, where: RowFilter) -> str:
    """Returns the labels that `where` chose among regions, or "" if they include a country."""
    is_kept, _ = match_rows(table, where)
    for name in where:
        column = table.find_column(name)
        if re.fullmatch(REGION_HEADING, split_words(table.names[column])):
            labels = sorted(set(table.column(column, table.rows[is_kept]).tolist()) - {""})
            if not any(
                find_location(one) or re.fullmatch(WHOLE_COUNTRY, folded(one)) for one in labels
            ):
                return "+".join(labels)[:MAX_NAME_LENGTH]
    return ""
