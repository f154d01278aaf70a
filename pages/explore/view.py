"""How a user has chosen to look at a scenario. Links carry it as `view.KEY=value`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from ...components.charts.curves import AXIS_SCALES, Drawing
from ...models.common.errors import InputError, require_name
from ...models.declaration import Chart, Model
from ..contract import View

#: The most series that the main chart shows at once.
MAX_SERIES = 8


@lru_cache(maxsize=64)
def options(model: Model) -> dict[str, dict[str, str]]:
    """Returns, for each key of the view that is a choice, the label of each value.

    The first value is the default, except for `series`, which starts as the main chart's series.
    """
    series_labels = {
        name: series.label
        for name, series in model.series_by_name.items()
        if not series.group and name not in model.flags
    }
    if model.charts[0].by_group:
        splits = {"groups": "By age", "total": "Total"}
    else:
        splits = {"total": "Total", "groups": "By age"}
    return {
        "goal": {outcome: aim.label for outcome, aim in model.aims.items()},
        "bars": {"step": "Realistic move", "gradient": "Raw gradient"},
        "series": series_labels,
        "split": splits,
        "panels": {"together": "Together", "apart": "Apart"},
        "values": {"level": "Level", "per100k": "Per 100,000", "change": "Daily change"},
        "axis": AXIS_SCALES,
        "against": {"time": "Time", **series_labels},
    }


def default_view(model: Model) -> View:
    """Returns the view of a link that sets none: the model's main chart, with no ranges."""
    view = {key: next(iter(labels)) for key, labels in options(model).items()}
    return view | {"series": ",".join(model.charts[0].series), "ranges": ""}


def read_setting(model: Model, key: object, value: object) -> str:
    """Returns one checked value of a view, or raises InputError."""
    key = require_name(key, [*options(model), "ranges"], "view")
    if key == "ranges":
        # Any text passes, since only a scenario can check it: see `inputs.read_ranges`.
        return value if isinstance(value, str) else require_name(value, (), key)
    if key == "series" and isinstance(value, str):
        return _read_series(model, value)
    return require_name(value, options(model)[key], key)


def _read_series(model: Model, text: str) -> str:
    """Returns a list of series with commas, checked and without repeats."""
    names = list(dict.fromkeys(text.split(",")))
    if len(names) > MAX_SERIES:
        raise InputError(
            "A chart shows at most {most} series, not {value:quoted}.",
            code="too-many-series",
            most=MAX_SERIES,
            value=text,
        )
    return ",".join(require_name(name, options(model)["series"], "series") for name in names)


def read_view(model: Model, settings: Mapping[str, object]) -> View:
    """Returns the whole view: the browser's settings, checked, and defaults for the rest."""
    checked = {key: read_setting(model, key, value) for key, value in settings.items()}
    return default_view(model) | checked


def main_drawing(model: Model, view: View) -> Drawing:
    """Returns the main chart, as the view asks for it."""
    names = tuple(view["series"].split(","))
    chart = model.charts[0]
    if set(names) != set(chart.series):
        title = model.series_by_name[names[0]].label if len(names) == 1 else "Chosen series"
        chart = Chart(title, names, mark=1 if names == ("rt",) else None)
    if view["against"] != "time":
        chart = replace(chart, title="Phase plane")
    return Drawing(
        replace(chart, by_group=view["split"] == "groups"),
        panels=view["panels"],
        values=view["values"],
        axis=view["axis"],
        against=view["against"],
        major=True,
    )
