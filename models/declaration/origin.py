"""What can be assumed of a model, given who wrote it.

A model in Python has an author who chose its levers, labels and horizon, and who has checked it. A
model from a user's text or SBML has those worked out for it. This table is where that difference
lives: code that depends on it asks `model.origin` for the one trait that it needs.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Origin:
    """The traits that differ between a model in Python and one from text."""

    #: Whether SymPy may rearrange its formulas. A stranger's could keep SymPy busy for ever, and
    #: users expect to see their equations as they typed them.
    can_simplify: bool
    #: Whether its levers were picked as things that policy can move. Otherwise every slider is one.
    has_chosen_levers: bool
    #: Whether its presets' horizons were picked to suit it. Otherwise they are estimated, so they
    #: may be only a few units long, and another release may estimate them differently.
    has_chosen_horizon: bool
    #: Whether its states and parameters have labels and symbols that differ from their names.
    has_labels: bool
    #: Whether its runs are known to make sense, and its states to count people.
    is_vetted: bool


DECLARED_IN_PYTHON = Origin(
    can_simplify=True,
    has_chosen_levers=True,
    has_chosen_horizon=True,
    has_labels=True,
    is_vetted=True,
)
READ_FROM_TEXT = Origin(
    can_simplify=False,
    has_chosen_levers=False,
    has_chosen_horizon=False,
    has_labels=False,
    is_vetted=False,
)
