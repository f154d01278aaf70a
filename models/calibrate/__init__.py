"""Calibration: from this week's data to a forecast, and to options that act from today.

Transmission drifts from week to week, and the data pin that drift down. docs/calibration.md gives
the method and its scores. `run.calibrate` takes these steps:

1. `reports/` checks the observations, corrects late reports, and finds "today". `weeks.py` sums or
   averages them by week.
2. `setup.py` moves the scenario to the data's dates, with a calibration that changes nothing yet.
3. `problem.py` lays out the unknowns and their priors, and predicts the data from them.
4. `inference.py` finds the most probable unknowns, and how noisy each series is.
5. `draws.py` draws other plausible unknowns around those.
6. `forecast.py` turns the draws into weekly quantiles, Rt and a doubling time. `fading.py` first
   lets their growth fade.
7. `storing.py` writes the estimates into the scenario, and `cautions.py` words the warnings.

`result.py` holds what comes back. The other modules come before or after a calibration:

- `columns.py` proposes which columns of a file to use, and `synthetic.py` makes data to try.
- `labels.py` reads which region and disease a file says its rows are about.
- `checking.py` repeats the calibration at earlier dates, and scores those forecasts.
- `options.py` builds options from today, and tests their ranking against the assumptions.
- `hub.py` writes the forecast as a table for a forecasting hub.

What a calibration then means for a run is in `description/past.py`.

These terms are used throughout:

- The "warm-up" is the first `WARM_UP` weeks of the run, before any data. It gives the model's
  states time to come into proportion with each other.
- A "factor" multiplies some parameters, and may change from week to week. The "drift" is the factor
  on transmission. A "scaled" series has a factor of its own, such as one on the risk of death.
- A "blank" calibration has the right weeks and factors, but every factor is 1.
- A series' "share" is the part of the model's value that the data report.
- The "size" is the parameter that says how large the outbreak is on day 0.
- The "unknowns" are the size, the factors and the shares, as one vector.
"""
