"""Declares `outbreak` from the other files here, with its headlines and charts."""

from ...declaration import (
    Calibrating,
    Chart,
    Deciding,
    Fitting,
    Headline,
    Model,
    Preset,
    UsualCost,
    UsualDoubt,
)
from .. import _parts as parts
from . import equations, inputs, options, start
from .pathogens import PATHOGENS
from .place import GROUPS, SITING
from .series import SERIES

DEATHS = Headline("deaths:final", "Deaths", "deaths")
PEAK = Headline("hospital:peak", "Peak patients", "patients at the peak", against_limit=True)
RESTRICTION = Headline("restriction_days:final", "Days of restriction", "days of restriction")

ADMISSION_RISKS = tuple(parameter.name for parameter in inputs.hospitalised.values())
DEATH_RISKS = tuple(parameter.name for parameter in inputs.fatality.values())

DECIDING = Deciding(
    costs=[
        UsualCost("doses_given:final", "A dose given"),
        UsualCost("admissions:final", "An admission"),
        UsualCost(
            "school_days_lost:final",
            "A day with all schools closed",
            part_of="restriction_days:final",
        ),
        UsualCost("restriction_days:final", "A day of full restriction", of_income=True),
    ],
    doubts=[
        UsualDoubt("r0", "How fast it spreads (R0)", (0.8, 1.2)),
        UsualDoubt("immunity_days", "How long immunity lasts", (0.5, 3)),
        UsualDoubt(
            "efficacy_infection", "How well the vaccine stops infection", (0.5, 1.5), "doses"
        ),
    ],
    lasting_immunity={"immunity_days": 1e9, "vaccine_days": 1e9},
)

MODEL = Model(
    name="outbreak",
    title="Your own outbreak",
    question="What would each option change, in this place and for this pathogen?",
    shelf="own",
    source=options.SOURCE,
    notes=options.NOTES,
    parameters=inputs.PARAMETERS,
    flows=[flow for flows in equations.FLOWS_BY_GROUP.values() for flow in flows],
    initial={
        state: value for group in GROUPS for state, value in start.initial_state(group).items()
    },
    population=equations.N,
    requirements=start.requirements(),
    series=SERIES,
    presets=[
        Preset(name, pathogen.label, days=365, values=pathogen.course._asdict())
        for name, pathogen in PATHOGENS.items()
    ],
    preset_kind="Pathogen",
    siting=SITING,
    policies=options.POLICIES,
    headlines=[DEATHS, PEAK, Headline("hospital:days_over", "Days short of beds"), RESTRICTION],
    goals=[DEATHS, PEAK, Headline("life_years_lost:final", "Life years lost", "life years lost")],
    burdens=[
        RESTRICTION,
        Headline("school_days_lost:final", "School days lost", "school days lost"),
        Headline("doses_given:final", "Doses given", "doses"),
    ],
    charts=[
        Chart("Patients", ("hospital",)),
        Chart("Deaths by age", ("deaths",), by_group=True),
        parts.RT_CHART,
    ],
    flags=("limited_by_demand",),
    fitting=Fitting(
        series="hospital", free={"transmission": (0.2, 3), "start_infected": (1, 5000)}
    ),
    calibrating=Calibrating(
        drift="transmission",
        size="start_infected",
        scales={
            "hospital": ADMISSION_RISKS,
            "new_admissions": ADMISSION_RISKS,
            "icu": ("icu_share",),
            "new_deaths": DEATH_RISKS,
        },
    ),
    questions=options.QUESTIONS,
    measures=options.MEASURES,
    deciding=DECIDING,
)
