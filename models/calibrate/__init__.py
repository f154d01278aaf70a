"""From this week's data to a forecast and options from today. See docs/calibration.md."""
