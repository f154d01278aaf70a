"""The peak of SIR: S + I - (people recovery / beta) log S is conserved, and Rt is 1 there."""

import numpy as np

#: Its whole wave passes between day 0 and day 1.
FAST_SIR = """S -> I : b * S * I / 1e6; I -> R : g * I; b <- user(90); g <- user(30); I0 <- user(10)
initial(S) <- 1e6 - I0; initial(I) <- I0"""


def sir_peak(beta, recovery, first=200, people=1e6):
    threshold = people * recovery / beta
    return people - threshold + threshold * np.log(threshold / (people - first))


def sir_peak_by_beta(beta, recovery, first=200, people=1e6):
    return -people * recovery / beta**2 * np.log(people * recovery / beta / (people - first))
