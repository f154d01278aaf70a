"""The phrases that depend on what kind of scenario is shown.

A paper's model is set against its preset. A scenario of a real place is set against doing nothing
there. A calibrated scenario is an option from today. Pages and reports take their phrases from
`framing_of`, so that they need not tell the three apart in order to word them.
"""

from dataclasses import dataclass, replace

from ...models.scenario import Scenario


@dataclass(frozen=True, kw_only=True)
class Framing:
    """How pages and reports speak of one kind of scenario."""

    #: What its `default_baseline` is called, inside a sentence.
    baseline: str
    #: Its own name in a report, if the user gave it none.
    unnamed: str
    #: The heading over the names in a table of outcomes.
    names_heading: str
    #: The adjective for the model's named policies, as in "The 4 published policies".
    kind_of_policies: str
    #: What a screen reader calls the row of those policies' buttons.
    policies_label: str
    #: The label of the button that starts a calibration.
    calibrate_button: str
    #: Whether the day of a change is given as a date, and not as a number.
    shows_dates: bool
    #: Whether a chart's key says "never" of a flag (`Model.flags`) that is 0 on every day.
    #: Otherwise it leaves that flag out.
    lists_unraised_flags: bool


_PUBLISHED = Framing(
    baseline="the preset",
    unnamed="This scenario",
    names_heading="Scenario",
    kind_of_policies="published",
    policies_label="Published policies",
    calibrate_button="Calibrate",
    shows_dates=False,
    lists_unraised_flags=True,
)
_IN_A_PLACE = replace(
    _PUBLISHED,
    baseline="doing nothing",
    kind_of_policies="ready-made",
    policies_label="Policies",
    lists_unraised_flags=False,
)


def _calibrated(framing: Framing) -> Framing:
    """Returns the framing for the same model once it is calibrated."""
    return replace(
        framing,
        baseline="no new measures",
        unnamed="This option",
        names_heading="Scenario, counted from today",
        calibrate_button="Update with these data",
        shows_dates=True,
    )


def framing_of(scenario: Scenario) -> Framing:
    """Returns the phrases that suit this scenario."""
    framing = _IN_A_PLACE if scenario.place else _PUBLISHED
    return _calibrated(framing) if scenario.calibration else framing
