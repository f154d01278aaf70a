"""Fit: estimate a model's inputs from the user's own data.

assets/data-source.js has the file read (web/uploads.py) and keeps the observations, and
assets/page_fit.js has `work` done as a job.
"""

from dataclasses import dataclass
from typing import Any

from dash import html

from ..components import cards, choices, controls, exchange, fit_views, inputs, observed, words
from ..components.markup import attributes
from ..components.observed import MOST_SERIES, Observed
from ..components.sharing import Subject
from ..components.view import View
from ..models.analysis.fit import DEFAULT_STARTS, MAX_STARTS, Fit, suggestion
from ..models.analysis.progress import Progress, check
from ..models.analysis.ranges import Ranges
from ..models.analysis.residuals import REPORTING
from ..models.analysis.sampling import DEFAULT_SEED
from ..models.data.cells import max_megabytes
from ..models.data.sources import data_files
from ..models.errors import InputError, read_number, require_name
from ..models.formats import code, links
from ..models.scenario import Scenario

ERRORS = {
    "gaussian": "Gaussian: errors of one size",
    "poisson": "Poisson: counts",
    "log": "Log: errors in proportion",
}
REPORTED = (0.001, 1)


def _default_view(scenario: Scenario) -> View:
    free = links.ranges_text(suggestion(scenario).free)
    return {
        "free": free,
        "errors": "gaussian",
        "starts": str(DEFAULT_STARTS),
        "seed": str(DEFAULT_SEED),
    }


def _checked(scenario: Scenario, key: str, value: object) -> Any:
    if require_name(key, _default_view(scenario), "view") == "free":
        return inputs.read_ranges(scenario, value)
    return (
        require_name(value, ERRORS, "error model")
        if key == "errors"
        else read_number(key, str(value))
    )


def layout(model_name: str, query: str) -> html.Div:
    reading = links.read_query(model_name, query)
    scenario, model = reading.scenario, reading.scenario.model
    return exchange.settings_page(
        "fit",
        reading,
        _default_view(scenario),
        _checked,
        _sidebar(scenario),
        _results(),
        inputs=inputs.specs(scenario),
        series=[(s.name, words.series(s)) for s in model.series if s.name not in model.flags]
        + [(part.name, words.series(part)) for s in model.series for part in s.parts],
        suggested=suggestion(scenario).series,
        mostSeries=MOST_SERIES,
        megabytes=max_megabytes(),
    )


def _sidebar(scenario: Scenario) -> list[Any]:
    group = controls.group
    usual = html.Button("Reset", className="quiet", **attributes(data_reset="free"))
    match = html.Button("Match the data", className="quiet", id="match")
    parts = [
        inputs.summary(scenario),
        group("What the data measure", html.Div(id="mapping")),
        group("Period", *controls.period(), tools=[match]),
        group(
            "Free inputs, and their bounds", inputs.range_list("free", "Also free…"), tools=[usual]
        ),
        group(
            "Method",
            choices.view_choice("errors", "Error model", ERRORS.items()),
            controls.count("starts", "Starts", 1, MAX_STARTS),
            controls.count("seed", "Seed", 0, 2**32 - 1),
        ),
    ]
    return controls.sheet("Settings", parts)


def _source() -> html.Section:
    names = [(name, name) for name in data_files()]
    folder = names and choices.choice(
        "data-folder", "A file on the server", [("", "From the data folder…"), *names]
    )
    buttons = [
        html.Button("Choose a file", id="data-choose"),
        html.Button("Paste", id="data-paste"),
        html.Button("Try a synthetic example", id="data-example"),
        folder or None,
    ]
    hint = (
        f"Drop a CSV, TSV or xlsx file here, as you downloaded it, of up to {max_megabytes()} MB. "
        "It needs dates or day numbers. The server reads it and keeps nothing."
    )
    preview = html.Div(
        id="data-rows",
        className="scrolls",
        tabIndex=0,
        role="group",
        **attributes(aria_label="First rows"),
    )
    return html.Section(
        [
            html.Header(
                [html.H2("Your data", id="data-name"), html.Div(buttons, className="actions")]
            ),
            html.P(hint, id="data-summary", className="caption", role="status"),
            html.Div(id="data-options"),
            html.P(id="data-error", className="warning", role="alert"),
            html.Details(
                [html.Summary(id="data-skipped"), html.Ul(id="data-notes"), preview],
                id="data-preview",
                hidden=True,
            ),
        ],
        id="data",
        className="card",
    )


def _results() -> list[Any]:
    intervals = (
        "Intervals assume that the model is right and that the errors are independent. “All at "
        "once” is wide enough to hold every estimate together."
    )
    pattern = (
        "They should scatter evenly around 0. A pattern means that the model misses something."
    )
    parts = [
        *(cards.chart_card(f"fit-{k}", "", "lines whole") for k in range(MOST_SERIES)),
        cards.table_card("estimates", "Estimates", intervals),
        cards.chart_card(
            "residuals", "", "lines whole", below=[html.P(pattern, className="caption")]
        ),
    ]
    paste = [
        html.Textarea(
            id="paste-text", rows=10, spellCheck="false", **attributes(aria_label="Pasted table")
        ),
        html.Button("Read", id="paste-read", className="primary"),
    ]
    return [
        cards.heading("Fit", "Which values make the model follow your data?"),
        html.Div(id="notices", role="alert"),
        _source(),
        cards.job_bar("Fit", html.Button("Use these values in Explore", id="use", hidden=True)),
        cards.result("fit", parts, advice=True),
        cards.dialog("table"),
        cards.dialog("paste", "Paste a table, with its header", paste),
    ]


@dataclass(frozen=True)
class Request:
    scenario: Scenario
    view: View
    observed: list[Observed]

    @classmethod
    def read(cls, state: Any) -> "Request":
        scenario, given = exchange.read_state(state)
        view = {key: str(given.get(key, usual)) for key, usual in _default_view(scenario).items()}
        return cls(scenario, view, observed.from_browser(scenario, state.get("observed", [])))

    @property
    def free(self) -> Ranges:
        shares = (f"{REPORTING}_{one.series}" for one in self.observed if one.reporting is None)
        return inputs.read_ranges(self.scenario, self.view["free"]) | dict.fromkeys(
            shares, REPORTED
        )

    @property
    def options(self) -> dict[str, Any]:
        return {
            key: _checked(self.scenario, key, self.view[key])
            for key in ("errors", "starts", "seed")
        }

    def fit(self, progress: Progress) -> Fit:
        data = {one.series: one.data for one in self.observed}
        return self.scenario.fit(data, self.free, progress=progress, **self.options)


def work(state: object, progress: Progress) -> dict[str, Any]:
    request = Request.read(state)
    return fit_views.after(request.scenario, request.observed, request.fit(progress))


def reply(state: object) -> dict[str, Any]:
    request = Request.read(state)
    found = {
        "query": exchange.query(request.scenario, request.view, _default_view(request.scenario))
    }
    if not request.observed:
        return found
    shown = found | fit_views.before(request.scenario, request.observed)
    try:
        check(request.fit)
    except InputError as error:
        return shown | {"objection": str(error)}
    return shown


def subject(state: Any) -> Subject:
    request = Request.read(state)
    columns = {one.series: one.data.column for one in request.observed}
    reading = observed.reading_options(state.get("reading", {}))
    reproduced = code.of_fit(request.scenario, columns, reading, request.free, request.options)
    return Subject.of_result(request.scenario, state.get("found"), "Fitted", reproduced)
