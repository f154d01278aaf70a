"""Models as a course would hand them out."""

from itertools import pairwise

COURSE = """## An outbreak in a <b>school</b> & its $town$
deriv(S) <- -beta * S * I / N
deriv(E) <- beta * S * I / N - sigma * E
deriv(I) <- sigma * E - (gamma + mu) * I
deriv(R) <- (1 - p_severe) * gamma * I
deriv(H.ward) <- p_severe * gamma * I
deriv(D) <- mu * I
initial(S) <- N - I0
initial(E) <- 0
initial(I) <- I0
initial(R) <- 0
initial(H.ward) <- 0
initial(D) <- 0

N <- 1e5
beta <- user(0.5)  # Infection <i>rate</i>
sigma <- user(1 / 3)
gamma <- user(0.2, min = 0, max = 1)
mu <- user(0.002)
p_severe <- user(0.05)
I0 <- user(10)
output(weekly) <- D - delay(D, 7)
"""


def chain_model_text(state_count, rate=0.5):
    """Returns the text of an epidemic whose infectious pass through a long chain of stages."""
    stages = [f"I{k}" for k in range(1, state_count - 1)]
    lines = [f"S -> I1 : beta * S * ({' + '.join(stages)}) / 1e6"]
    for source, target in pairwise([*stages, "R"]):
        lines.append(f"{source} -> {target} : speed * {source}")
    lines.append(f"beta <- user({rate}); speed <- user({len(stages) / 6})")
    lines.append("initial(S) <- 1e6; initial(I1) <- 10")
    return "\n".join(lines)
