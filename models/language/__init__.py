"""Turns a user's own model, as text or as SBML, into an ordinary declaration (`Model`).

docs/own-models.md describes the language. `declaring.parse_model` takes a text through these steps:

1. `parsing.py` parses it with `grammar.lark` into trees of `SyntaxNode`, which `syntax.py` defines.
2. `program.py` sorts those statements into a `Program`: tables of states, parameters, terms and
   outputs. `checks.py` refuses each name, function and argument that the language does not have.
3. `sliders.py` makes a `Parameter` of each `user()`, with a range and a label. `names.py` gives it
   a name that is safe in links, and a LaTeX symbol.
4. `flows.py` lists the flows: the text's arrows, and those that its `deriv()` statements imply.
5. `formulas.py` turns each formula into a SymPy expression, and refuses what the engine cannot
   run, such as a rate that jumps on a state. `arithmetic.py` says what each operator means.
6. `presentation.py` chooses the unit of time, the horizon, the charts and the headlines.
7. `declaring.py` puts these parts together as the `Model`.

The language is a subset of *odin*, an R package for differential equations, with arrows such
as `S -> I : beta * S * I` and pulses added. odin 1 and odin 2 differ in some names, and both work.

SBML, the Systems Biology Markup Language, has no path of its own to a declaration. The package
`sbml/` translates it into model text, which the user can read and edit, and which then takes the
same steps.

`files.py` comes before all this for a file: it decodes the bytes, and tells SBML from text. It also
reads `starters/`, the texts that the Editor offers to begin from.

A text may come from a stranger. So it is never run as code, and each step limits its size and
depth. A fault is raised as an `InputError`, with its line and column if it has a place.
"""
