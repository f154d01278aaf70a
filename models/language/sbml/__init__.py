"""Translates SBML into model text. docs/own-models.md lists what is supported.

`from_sbml` takes a file through these steps:

1. `process.py` checks the XML, and runs the script `reader.py` on it in a process of its own.
2. `reader.py` reads it with libSBML, and prints JSON of the shape that `content.py` describes.
3. `equations.py` turns the species, rules and reactions into `TextEquations`: the parts of a model
   text, as syntax trees. `mathml.py` translates each formula.
4. `events.py` adds the events to those, as pulses and as conditions on time.
5. `writing.py`, which calls steps 3 and 4, prints the equations as text.

In SBML, a *species* is an amount or a concentration, such as the number of people infected. A
*reaction* changes species at the rate that its *kinetic law* gives. An *assignment rule* gives a
value at all times, and a *rate rule* gives a derivative. An *event* sets values when its *trigger*,
a condition, turns true.

Any step may refuse the file, with one of the errors in `errors.py`.
"""

from ...engine.budget import declare_cost
from .process import checked_xml, read_in_subprocess
from .writing import model_text

__all__ = ["from_sbml"]

#: The work (see engine/budget.py) that takes about as long as starting the reader's process, which
#: is some 0.3 s. On a server, that moves even the smallest file's request to the heavy lane.
IMPORT_WORK = 1e8


def from_sbml(xml: str) -> str:
    """Returns the model text for an SBML file. Raises InputError if there can be none."""
    declare_cost(IMPORT_WORK)
    return model_text(read_in_subprocess(checked_xml(xml)))
