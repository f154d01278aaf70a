"""What the browser asks of the Editor: a model's text, and the sliders that were moved."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from ...models.common.errors import require_mapping
from ...models.declaration import Parameter
from ...models.language.declaring import parse_model
from ...models.scenario import Scenario
from ..contract import State


@dataclass(frozen=True)
class Request:
    """What the browser asked for. The text is checked when `scenario` is read."""

    #: The scenario that the page opened on. Its values, horizon and changes are kept for as long as
    #: the text gives the same model.
    opened: Scenario
    #: The model's text as the browser sent it, which may not even be a string.
    text: Any
    #: For each slider that was moved, `[its default at that time, its value]`.
    moved_sliders: Mapping[str, Any]

    @classmethod
    def read(cls, state: State) -> Self:
        moved_sliders = require_mapping("set", state.own.get("set", {}))
        return cls(state.scenario, state.own.get("text"), moved_sliders)

    @property
    def scenario(self) -> Scenario:
        """The text's model, with the sliders' values. A faulty text raises InputError."""
        model = parse_model(self.text)
        values = {}
        for parameter in model.parameters:
            value = self._slider_value(parameter)
            if value is not None:
                values[parameter.name] = value
        scenario = self.opened if self.opened.model == model else Scenario(model)
        return scenario.replace(set=values)

    def _slider_value(self, parameter: Parameter) -> float | None:
        """Returns where the user left a slider, or None if it is to be at its default.

        A slider goes back once the text gives it another default, or rules its value out.
        """
        low, high = parameter.limits
        match self.moved_sliders.get(parameter.name):
            case [default_when_moved, int() | float() as value]:
                if default_when_moved == parameter.default and low <= value <= high:
                    return value
        return None
