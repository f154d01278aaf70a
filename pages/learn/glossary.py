"""The glossary: what the technical words on the pages mean."""

from dash import html

TERMS = {
    "Assumption": (
        "A number that describes the disease or the population, and that policy does not set."
    ),
    "Baseline": "The scenario that yours is set against: the preset, unless you pin another.",
    "Compartment": (
        "Everyone in one condition, such as susceptible or recovered. A model moves people "
        "between them."
    ),
    "DGSM": (
        "The mean squared slope of an outcome over whole ranges. It bounds the total Sobol index."
    ),
    "eFAST": (
        "Another way to estimate shares of variance, by making each input oscillate at its own "
        "speed."
    ),
    "Effort": "A lever's distance from doing nothing, times the days for which it is held.",
    "Elasticity": "The percentage by which an outcome changes when an input rises by 1%.",
    "Exposed": "Infected, but not yet infectious.",
    "Global sensitivity": (
        "How much an input matters when all inputs vary over their ranges together."
    ),
    "Horizon": "The number of days that a run covers.",
    "Identifiable": (
        "Data can identify an input if no other choice of values fits them just as well."
    ),
    "Lever": "A number that policy can set, such as the share of contacts kept.",
    "Local sensitivity": (
        "The slope of an outcome at one scenario: what a small change would do from there."
    ),
    "NPI": "A non-pharmaceutical intervention, such as distancing or masks.",
    "Outcome": "One number that sums up a run, such as deaths or the peak of severe cases.",
    "Residual": "What is left of an observation when the fitted model's value is taken away.",
    "Rt": (
        "The number of people whom one case infects, as things stand that day. Above 1, an "
        "outbreak grows."
    ),
    "Scenario": (
        "A model with a value for every lever and assumption. It says what would follow from "
        "them, not what will happen."
    ),
    "Sobol index": (
        "The share of an outcome's variance that an input explains: alone (first order), or in "
        "all (total)."
    ),
    "Susceptible": "Able to catch the disease.",
    "Sweep": "Running a scenario for each of a list of values.",
    "Triage": "Deciding which severe cases are offered a bed.",
    "Uncertainty band": (
        "Where a curve falls in 50% or 90% of runs, when inputs are drawn from ranges that you "
        "give."
    ),
}


def glossary() -> html.Dl:
    return html.Dl([html.Div([html.Dt(term), html.Dd(meaning)]) for term, meaning in TERMS.items()])
