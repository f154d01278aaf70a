"""The peak of SIR in closed form, as an answer that does not depend on any solver.

S + I - (people recovery / beta) log S is conserved, and at the peak Rt is 1.
"""

import numpy as np

#: A model text whose whole wave passes between day 0 and day 1.
FAST_SIR = """S -> I : b * S * I / 1e6; I -> R : g * I; b <- user(90); g <- user(30); I0 <- user(10)
initial(S) <- 1e6 - I0; initial(I) <- I0"""


def sir_peak(beta, recovery, first_cases=200, people=1e6):
    """Returns the most people who are ever infectious at once."""
    susceptible_at_peak = people * recovery / beta
    log_share_left = np.log(susceptible_at_peak / (people - first_cases))
    return people - susceptible_at_peak + susceptible_at_peak * log_share_left


def sir_peak_by_beta(beta, recovery, first_cases=200, people=1e6):
    """Returns the derivative of `sir_peak` by beta."""
    susceptible_at_peak = people * recovery / beta
    log_share_left = np.log(susceptible_at_peak / (people - first_cases))
    return -susceptible_at_peak / beta * log_share_left
