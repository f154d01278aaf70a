"""The parts of Explore that only a calibrated scenario has.

Such a scenario has followed data up to "today", and its levers act from then on. For any other
scenario each function here gives nothing, or hands back what it was given.
"""

from typing import Any

from dash import html

from ...components.charts.curves import ChartLine
from ...components.charts.observed import calibrated_points
from ...components.text import calibration as calibration_words
from ...components.text import words
from ...components.text.markup import attributes
from ...models.analysis.outlook import Outlook
from ...models.formats.files import to_dict
from ...models.scenario import Scenario

#: The fields of a calibrated scenario's file that stay when the user picks another preset.
_FIELDS_OF_THE_PAST = ("format", "days", "start_date", "calibration")
_NOT_THE_FORECAST = "These curves keep today's transmission, whereas the forecast lets growth fade."


def today_text(scenario: Scenario) -> str | None:
    """Returns the calibration's "today" as a date in words, or None if there is no calibration.

    The functions below take this text, and not the scenario, so that `layout._markup` can be
    cached by it.
    """
    return words.day(scenario, scenario.today) if scenario.calibration else None


def sidebar_note(today: str | None) -> html.P | None:
    """Returns the note above the levers that says from when they act."""
    if not today:
        return None
    return html.P(
        f"The past is fixed. Levers act from today, {today}, on top of what is in force now: "
        "the calibration has absorbed that.",
        className="from-today",
    )


def status_lines(today: str | None) -> html.Div | None:
    """Returns the lines under the tiles that `status_texts` fills, with links to Forecast."""
    if not today:
        return None
    to_calibrate = attributes(data_page="calibrate")
    status = html.P(
        [html.Span(id="calibrated"), " ", html.A("Update with new data", **to_calibrate)]
    )
    staleness = html.P(
        [html.Span(id="calibration-stale"), html.A("Calibrate again", **to_calibrate)],
        className="guesses",
    )
    return html.Div([status, staleness], className="calibrated")


def status_texts(scenario: Scenario, outlook: Outlook | None) -> dict[str, str]:
    """Returns, by id, what to say about the calibration and whether it is out of date."""
    if not outlook:
        return {}
    sentences = [
        calibration_words.fit_warning(scenario),
        calibration_words.running_out(scenario, outlook),
        _NOT_THE_FORECAST if scenario.calibration and scenario.calibration.fades else "",
        calibration_words.scale(scenario),
    ]
    return {
        "calibrated": " ".join(filter(None, sentences)),
        "calibration-stale": calibration_words.staleness(scenario),
    }


def points_to_draw(scenario: Scenario, fitted_points: dict[str, ChartLine]) -> dict[str, ChartLine]:
    """Returns the data to draw, by series: a calibration's own replace any from the Fit page."""
    return calibrated_points(scenario) if scenario.calibration else fitted_points


def presets_with_past(
    scenario: Scenario, presets: dict[str, dict[str, Any]]
) -> dict[str, dict[str, Any]]:
    """Returns the presets' files, by name, each with the scenario's calibration and period.

    The preset that was calibrated also gets the values that it had then, so that "Reset" returns
    to the scenario as calibrated.
    """
    if not scenario.calibration:
        return presets
    file = to_dict(scenario.replace(measures=[]))  # which could need a newer format
    past = {field: file[field] for field in _FIELDS_OF_THE_PAST}
    presets = {name: preset | past for name, preset in presets.items()}
    basis = scenario.calibration.basis
    if basis["place"] == scenario.place:
        values = presets[basis["preset"]]["set"]
        values |= basis["set"]
        for name, guess in scenario.site.guesses_for(basis["preset"], values).items():
            if _is_lifted_limit(scenario, name, values[name]):
                values[name] = guess
    return presets


def _is_lifted_limit(scenario: Scenario, name: str, value: float) -> bool:
    """Returns whether a value only stands for "no limit".

    A calibration runs with a guess that the user has not set, such as the beds, at its highest.
    """
    _, highest = scenario.parameter(name).limits
    return value == highest and name in scenario.of_place
