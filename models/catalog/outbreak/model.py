"""Declares `outbreak` from the other files here, with its headlines and charts."""

from ...declaration import Calibrating, Chart, Fitting, Headline, Model, Preset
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
)
