"""Writes the model text for what the reader made of an SBML file."""

import re
from collections import Counter
from collections.abc import Collection, Mapping

from ..syntax import PRECEDENCE, SyntaxNode, names_in, printed
from .content import SbmlContent
from .equations import EquationBuilder, TextEquations, TextFlow, TextPulse
from .errors import invalid, unsupported
from .events import add_events

#: SBML allows these as ids, but in the text they would mean something else.
RESERVED_WORDS = ("if", "else", "TRUE")


def model_text(content: SbmlContent) -> str:
    """Returns the text of the model. Raises InputError if the reader, or a later step, refuses."""
    if "invalid" in content:
        raise invalid(content["invalid"])
    if "unsupported" in content:
        raise unsupported(content["unsupported"])
    model = content["model"]

    builder = EquationBuilder(model)
    builder.add_all()
    add_events(builder)
    equations = builder.equations
    _inline_kinetic_laws(equations, reaction_ids=model["reactions"])
    _check_names(equations.taken_names)

    labels = model["parameter_labels"]
    blocks = [
        _heading(builder),
        [_flow_line(flow) for flow in equations.flows],
        [f"deriv({name}) <- {printed(rate)}" for name, rate in equations.derivatives.items()],
        [_pulse_line(pulse) for pulse in equations.pulses],
        [f"{name} <- {printed(formula)}" for name, formula in equations.terms.items()],
        [_parameter_line(name, default, labels) for name, default in equations.parameters.items()],
        [f"initial({name}) <- {printed(formula)}" for name, formula in equations.initial.items()],
        [f"output({name}) <- TRUE" for name in equations.outputs if name not in equations.initial],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _inline_kinetic_laws(equations: TextEquations, reaction_ids: Collection[str]) -> None:
    """Moves a reaction's law from its term onto its arrow, if that arrow is its only use."""
    formulas = [
        *equations.terms.values(),
        *equations.initial.values(),
        *equations.derivatives.values(),
        *(flow.rate for flow in equations.flows),
        *(pulse.value for pulse in equations.pulses),
    ]
    use_counts = Counter(name for formula in formulas for name in names_in(formula))
    for k, flow in enumerate(equations.flows):
        name = flow.rate.value
        if flow.rate.op == "name" and name in reaction_ids and use_counts[name] == 1:
            equations.flows[k] = flow._replace(rate=equations.terms.pop(name))


def _check_names(names: Collection[str]) -> None:
    """Raises InputError for an id that the text would not read as a name."""
    for name in sorted(names):
        if not re.fullmatch(r"[A-Za-z_]\w*", name) or name in RESERVED_WORDS:
            raise unsupported(f"the id {name!r}")


def _as_comment(text: str) -> str:
    """Returns the file's words on one line, and with no colon first as a setting has."""
    return " ".join(text.split()).lstrip(":")


def _heading(builder: EquationBuilder) -> list[str]:
    """Returns the lines of the title and the settings."""
    title = _as_comment(builder.model["title"]) or "From SBML"
    lines = [f"# {title}"]
    unit = builder.model["time_unit"]
    if unit:
        lines.append(f"#: unit {unit}s")
    else:
        lines.append("# The file names no unit of time, so it is taken to be days.")
    population = builder.population()
    if population and set(population) != builder.equations.initial.keys():
        lines.append(f"#: population {', '.join(population)}")
    return lines


def _flow_line(flow: TextFlow) -> str:
    arrow = f"{flow.source} -> {flow.target}".strip()
    return f"{arrow} : {printed(flow.rate)}"


def _pulse_line(pulse: TextPulse) -> str:
    time = printed(pulse.time, PRECEDENCE["if"] + 1)  # an `if` is easier to read in brackets
    return f"{pulse.state} @ {time} <- {printed(pulse.value)}"


def _parameter_line(name: str, default: SyntaxNode, labels: Mapping[str, str]) -> str:
    """Returns a parameter's statement, with its label if that says more than its name."""
    line = f"{name} <- parameter({printed(default)})"
    label = _as_comment(labels.get(name, ""))
    if label and label != name:
        line += f"  # {label}"
    return line
