"""What data are like on the day: late, revised, with a backlog, or with dates missing.

`review.review_data` prepares a calibration's observations, and says what it found and did:

1. `spacing.py` gives each value the days that it stands for, as when counts are weekly.
2. `completeness.py` raises the last weeks by what is still to be reported, if the file's earlier
   versions or the user say how much that is.
3. `daily_faults.py` finds incomplete last days and backlogs, in daily counts.

`count_review.py` applies the last two, as the user's `choices.py` say. Each result is a
`Finding` from `wording.py`. The command line gives it as a warning, and Forecast as a question.
"""
