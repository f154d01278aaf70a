"""Turns people and contacts in one set of age bands into those in another, called the groups.

Bands and groups are given by their first ages in years, and the last of each has no upper age.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Floats

#: The last band is taken to end at this age, so that it can be split between groups.
OLDEST = 105
#: Stands in for the people of an empty band or group, so that nothing is divided by 0.
ALMOST_NOBODY = 1e-9


def overlap(bands: ArrayLike, groups: ArrayLike) -> Floats:
    """Returns the share of each band's years of age that are in each group, as (group, band).

    For example, the band 15-19 has 3/5 of its years in the group 0-17, and 2/5 in the next group.
    """
    top_age = max(OLDEST, np.max(bands) + 1)
    band_edges = np.append(bands, top_age)
    group_edges = np.append(groups, top_age)
    common_starts = np.maximum(band_edges[:-1], group_edges[:-1, None])
    common_ends = np.minimum(band_edges[1:], group_edges[1:, None])
    shares: Floats = np.maximum(common_ends - common_starts, 0) / np.diff(band_edges)
    return shares


def balanced_contacts(totals: Floats, people: Floats) -> Floats:
    """Returns the contacts of one person in each group (row) with each group (column).

    `people` is the size of each group, and `totals[i, j]` the contacts that all the people of group
    i report with group j. Each contact is between two people, so that should equal `totals[j, i]`.
    The two are averaged, which is what *balanced* means. An empty group has no contacts.
    """
    both_have_people = np.outer(people > 0, people > 0)
    agreed_totals = np.where(both_have_people, (totals + totals.T) / 2, 0.0)
    contacts: Floats = agreed_totals / np.maximum(people, ALMOST_NOBODY)[:, None]
    return contacts


def grouped_contacts(matrix: Floats, members: Floats) -> Floats:
    """Turns one person's contacts by (band, band) into balanced contacts by (group, group).

    `members` is the number of people in each (group, band).
    """
    people_by_band = members.sum(axis=0)
    people_by_group = members.sum(axis=1)
    shares = members / np.maximum(people_by_band, ALMOST_NOBODY)
    totals_by_band = people_by_band[:, None] * matrix
    return balanced_contacts(shares @ totals_by_band @ shares.T, people_by_group)
