"""The seven pathogens of `outbreak`. The figures follow DAEDALUS, by the Jameel Institute."""

from collections.abc import Mapping
from typing import NamedTuple


class Course(NamedTuple):
    """How an infection spreads and runs. Each field is the value of the parameter of its name."""

    r0: float
    latent_days: float
    infectious_days: float
    asymptomatic_days: float
    asymptomatic: float
    stay_days: float


class Pathogen(NamedTuple):
    """The figures behind one preset."""

    label: str
    course: Course
    #: The risks that one infection leads to hospital, and to death, by age in years. Each risk
    #: holds from its age up to the next one given.
    admitted: Mapping[int, float]
    dead: Mapping[int, float]


#: By the name of its preset. The first is the default.
# fmt: off
PATHOGENS = {
    "covid-2020": Pathogen(
        "COVID-19, 2020",
        Course(
            r0=2.87, latent_days=4.6, infectious_days=4, asymptomatic_days=2.1,
            asymptomatic=0.405, stay_days=12,
        ),
        admitted={
            0: 1.6e-05, 10: 0.000408, 20: 0.0104, 30: 0.0343, 40: 0.0425, 50: 0.0816,
            60: 0.118, 70: 0.166, 80: 0.184,
        },
        dead={
            0: 1.6e-05, 10: 7e-05, 20: 0.000309, 30: 0.000844, 40: 0.00161, 50: 0.00595,
            60: 0.0193, 70: 0.0428, 80: 0.078,
        },
    ),
    "covid-delta": Pathogen(
        "COVID-19, Delta",
        Course(
            r0=5.08, latent_days=4, infectious_days=4, asymptomatic_days=2.1,
            asymptomatic=0.405, stay_days=7.6,
        ),
        admitted={
            0: 2.96e-05, 10: 0.0007548, 20: 0.01924, 30: 0.063455, 40: 0.078625,
            50: 0.15096, 60: 0.2183, 70: 0.3071, 80: 0.3404,
        },
        dead={
            0: 2.96e-05, 10: 0.0001295, 20: 0.00057165, 30: 0.0015614, 40: 0.0029785,
            50: 0.0110075, 60: 0.035705, 70: 0.07918, 80: 0.1443,
        },
    ),
    "covid-omicron": Pathogen(
        "COVID-19, Omicron",
        Course(
            r0=5.94, latent_days=4, infectious_days=4, asymptomatic_days=2.1,
            asymptomatic=0.405, stay_days=5.5,
        ),
        admitted={
            0: 3.26e-05, 10: 0.000588744, 20: 0.0082732, 30: 0.019671, 40: 0.015725,
            50: 0.0211344, 60: 0.030562, 70: 0.06142, 80: 0.112332,
        },
        dead={
            0: 3.26e-05, 10: 0.00010101, 20: 0.00024581, 30: 0.000484034, 40: 0.0005957,
            50: 0.00154105, 60: 0.0049987, 70: 0.015836, 80: 0.047619,
        },
    ),
    "flu-2009": Pathogen(
        "Influenza, 2009",
        Course(
            r0=1.58, latent_days=1.1, infectious_days=2.5, asymptomatic_days=2.5,
            asymptomatic=0.331, stay_days=5,
        ),
        admitted={
            0: 0.00466293, 5: 0.00183306, 25: 0.00375309, 50: 0.0070914, 65: 0.0103427,
        },
        dead={
            0: 0.000184644, 5: 7.36e-05, 15: 8.03e-05, 25: 0.0002007, 45: 0.00043485,
            65: 0.0065562,
        },
    ),
    "flu-1957": Pathogen(
        "Influenza, 1957",
        Course(
            r0=1.8, latent_days=1.1, infectious_days=2.5, asymptomatic_days=2.5,
            asymptomatic=0.331, stay_days=5,
        ),
        admitted={
            0: 0.00090315, 45: 0.0225788, 65: 0.18063,
        },
        dead={
            0: 6.69e-05, 45: 0.0016725, 65: 0.01338,
        },
    ),
    "flu-1918": Pathogen(
        "Influenza, 1918",
        Course(
            r0=2.5, latent_days=1.1, infectious_days=2.5, asymptomatic_days=2.5,
            asymptomatic=0.331, stay_days=5,
        ),
        admitted={
            0: 0.12224, 5: 0.021301, 10: 0.0255826, 15: 0.0526102, 20: 0.090984,
            25: 0.156385, 30: 0.132194, 35: 0.118012, 40: 0.0881474, 45: 0.0639564,
            50: 0.0881474, 55: 0.0625649, 60: 0.164895, 65: 0.221787, 70: 0.264442,
        },
        dead={
            0: 0.01528, 5: 0.00266262, 10: 0.00319782, 15: 0.00657627, 20: 0.011373,
            25: 0.0195482, 30: 0.0165243, 35: 0.0147514, 40: 0.0110184, 45: 0.00799455,
            50: 0.0110184, 55: 0.00782061, 60: 0.0206119, 65: 0.0277234, 70: 0.0330553,
        },
    ),
    "sars-2003": Pathogen(
        "SARS, 2003",
        Course(
            r0=1.75, latent_days=4.6, infectious_days=4, asymptomatic_days=2.1,
            asymptomatic=0.133, stay_days=22.75,
        ),
        admitted={
            0: 0.0578, 20: 0.0816, 40: 0.3026, 60: 0.867, 80: 0.6018,
        },
        dead={
            0: 0.014739, 20: 0.020808, 40: 0.077163, 60: 0.221085, 80: 0.153459,
        },
    ),
}
# fmt: on
