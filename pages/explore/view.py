"""How a user has chosen to look at a scenario. Links carry it as `view.KEY=value`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from ...components.charts.curves import AXIS_SCALES, Drawing
from ...models.common.errors import InputError, require_name
from ...models.declaration import Chart, Model
from ..contract import View

MAX_SERIES = 8


@lru_cache(maxsize=64)
def options(model: Model) -> dict[str, dict[str, str]]:
    """For each key, the label of each value. The first is the default."""
    series = {name: s.label for name, s in model.series_by_name.items() if not s.group}
    series = {name: label for name, label in series.items() if name not in model.flags}
    groups = {"groups": "By age", "total": "Total"}
    return {
        "goal": {outcome: aim.label for outcome, aim in model.aims.items()},
        "bars": {"step": "Realistic move", "gradient": "Raw gradient"},
        "series": series,
        "split": groups if model.charts[0].by_group else dict(reversed(groups.items())),
        "panels": {"together": "Together", "apart": "Apart"},
        "values": {"level": "Level", "per100k": "Per 100,000", "change": "Daily change"},
        "axis": AXIS_SCALES,
        "against": {"time": "Time", **series},
    }


def default_view(model: Model) -> View:
    view = {key: next(iter(values)) for key, values in options(model).items()}
    return view | {"series": ",".join(model.charts[0].series), "ranges": ""}


def checked(model: Model, key: object, value: object) -> str:
    """One value of a view. `series` is a list with commas."""
    key = require_name(key, [*options(model), "ranges"], "view")
    if key == "ranges":  # only a scenario can check these: see `inputs.read_ranges`
        return value if isinstance(value, str) else require_name(value, (), key)
    if key != "series" or not isinstance(value, str):
        return require_name(value, options(model)[key], key)
    names = list(dict.fromkeys(value.split(",")))
    if len(names) > MAX_SERIES:
        raise InputError(
            "A chart shows at most {most} series, not {value:quoted}.",
            code="too-many-series",
            most=MAX_SERIES,
            value=value,
        )
    return ",".join(require_name(name, options(model)[key], key) for name in names)


def read_view(model: Model, given: Mapping[str, object]) -> View:
    return default_view(model) | {key: checked(model, key, value) for key, value in given.items()}


def main_drawing(model: Model, view: View) -> Drawing:
    """The main chart, as the user wants it."""
    names, chart = tuple(view["series"].split(",")), model.charts[0]
    if set(names) != set(chart.series):
        title = model.series_by_name[names[0]].label if len(names) == 1 else "Chosen series"
        chart = Chart(title, names, mark=1 if names == ("rt",) else None)
    if view["against"] != "time":
        chart = replace(chart, title="Phase plane")
    chart = replace(chart, by_group=view["split"] == "groups")
    return Drawing(chart, view["panels"], view["values"], view["axis"], view["against"], major=True)
