"""From one set of age bands to another. Bands are given by their first ages, and the last is
open."""

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Floats

#: An open band's people are taken to be younger than this, where it must be split.
OLDEST = 105


def overlap(bands: ArrayLike, groups: ArrayLike) -> Floats:
    """(group, band): the share of each band's years of age that are in each group."""
    own, other = (np.append(starts, max(OLDEST, np.max(bands) + 1)) for starts in (bands, groups))
    years = np.minimum(own[1:], other[1:, None]) - np.maximum(own[:-1], other[:-1, None])
    shares: Floats = np.maximum(years, 0) / np.diff(own)
    return shares


def balanced(totals: Floats, people: Floats) -> Floats:
    """Contacts for each person, from the total contacts that each group reports with each other.

    A contact takes two, so the two reports are averaged. An empty group has none.
    """
    present = np.outer(people > 0, people > 0)
    contacts: Floats = present * (totals + totals.T) / 2 / np.maximum(people, 1e-9)[:, None]
    return contacts


def grouped_contacts(matrix: Floats, members: Floats) -> Floats:
    """A matrix over bands as one over groups. `members` is the people in each (group, band)."""
    people = members.sum(axis=0)
    shares = members / np.maximum(people, 1e-9)
    return balanced(shares @ (people[:, None] * matrix) @ shares.T, members.sum(axis=1))
