"""EpiLever: epidemic policy what-ifs with exact sensitivities. See docs/interface.md."""

from .models.analysis.dgsm import Dgsm
from .models.analysis.efast import Efast
from .models.analysis.fit import Fit
from .models.analysis.local import Local, LocalCurves
from .models.analysis.moves import Step, Steps
from .models.analysis.outlook import Outlook
from .models.analysis.run import Run
from .models.analysis.sobol import Sobol, SobolOverTime
from .models.analysis.sweep import Sweep
from .models.analysis.trade_off import TradeOff
from .models.analysis.uncertainty import Bands
from .models.calibrate.checking import Backtest
from .models.calibrate.result import Calibrated
from .models.catalog import get_model, model_names
from .models.comparison import Comparison
from .models.data.observations import Observations
from .models.data.picking import read
from .models.declaration import (
    Calibrating,
    Chart,
    Flow,
    Headline,
    Measure,
    Model,
    Preset,
    Pulse,
    Requirement,
    Series,
)
from .models.description import Change
from .models.errors import InputError
from .models.formats import load, load_comparison, save, to_dict, to_link
from .models.formats.files import from_dict
from .models.language.declaring import parse_model
from .models.messages import Message
from .models.optimise.result import Optimum
from .models.quantities import (
    DAY,
    Compartment,
    Parameter,
    Section,
    Stock,
    Term,
    Total,
    Window,
    either,
)
from .models.scenario import Scenario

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
