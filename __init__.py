"""EpiLever: epidemic policy what-ifs with exact sensitivities. See docs/interface.md."""

from .models.analysis.outlook import Outlook
from .models.analysis.run import Run
from .models.analysis.trade_off import TradeOff
from .models.analysis.uncertainty import Bands
from .models.calibrate.checking import Backtest
from .models.calibrate.result import Calibrated
from .models.catalog import get_model, model_names
from .models.common.errors import InputError
from .models.common.messages import Message
from .models.data.observations import Observations
from .models.data.picking import read
from .models.decision.information import Information
from .models.decision.value import Value
from .models.decision.verdict import Verdict
from .models.declaration import (
    DAY,
    Calibrating,
    Chart,
    Compartment,
    Flow,
    Headline,
    Measure,
    Model,
    Parameter,
    Preset,
    Pulse,
    Requirement,
    Section,
    Series,
    Stock,
    Term,
    Total,
    Window,
    either,
)
from .models.description import Change
from .models.fit.fitting import Fit
from .models.formats import load, load_comparison, save, to_dict, to_link
from .models.formats.files import from_dict
from .models.language.declaring import parse_model
from .models.optimise.result import Optimum
from .models.scenario import Scenario
from .models.scenario.comparison import Comparison, Updated
from .models.sensitivity.dgsm import Dgsm
from .models.sensitivity.efast import Efast
from .models.sensitivity.local import Local, LocalCurves
from .models.sensitivity.moves import Step, Steps
from .models.sensitivity.sobol import Sobol, SobolOverTime
from .models.sensitivity.sweep import Sweep

__version__ = "0.1.0"

__all__ = [
    "DAY",
    "Backtest",
    "Bands",
    "Calibrated",
    "Calibrating",
    "Change",
    "Chart",
    "Comparison",
    "Compartment",
    "Dgsm",
    "Efast",
    "Fit",
    "Flow",
    "Headline",
    "Information",
    "InputError",
    "Local",
    "LocalCurves",
    "Measure",
    "Message",
    "Model",
    "Observations",
    "Optimum",
    "Outlook",
    "Parameter",
    "Preset",
    "Pulse",
    "Requirement",
    "Run",
    "Scenario",
    "Section",
    "Series",
    "Sobol",
    "SobolOverTime",
    "Step",
    "Steps",
    "Stock",
    "Sweep",
    "Term",
    "Total",
    "TradeOff",
    "Updated",
    "Value",
    "Verdict",
    "Window",
    "either",
    "from_dict",
    "get_model",
    "load",
    "load_comparison",
    "model_names",
    "parse_model",
    "read",
    "save",
    "to_dict",
    "to_link",
]
