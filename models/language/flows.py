"""Lists a program's flows: its arrows, and those that its `deriv()` statements imply.

Each derivative is split into *summands*, which its state gains or loses. A summand that one state
loses and another gains is one flow between them. Any other is a flow from or to the outside. So
the pairing never changes the equations. It gives a model with `deriv()` its diagram, and shows
which flows are infections.

For example, `deriv(S) <- -beta * S * I` and `deriv(I) <- beta * S * I - gamma * I` give a flow from
S to I at the rate beta * S * I, and one from I to the outside at the rate gamma * I.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from .program import Program
from .syntax import ATOM_PRECEDENCE, Operand, SyntaxNode, chain, printed

#: A sum in a product, as in (gamma + mu) * I, is multiplied out only up to this many operands.
MAX_EXPANDED_OPERANDS = 6
#: The whole product must also have no more than this many syntax nodes.
MAX_EXPANDED_NODES = 60
#: Shares of a loss (see `_flows_of_derivatives`) are looked for only if the losses times the gains
#: without a partner are fewer than this.
MAX_SHARE_COMPARISONS = 10_000

#: The factors of a product, each with the "*" or "/" before it.
Factors = tuple[Operand, ...]
#: A summand's factors as sorted texts. Those that differ only in their order have the same key.
SummandKey = tuple[str, ...]


@dataclass(frozen=True)
class ProgramFlow:
    """A flow between states that are given by name. An end that is None is the outside."""

    source: str | None
    target: str | None
    rate: SyntaxNode
    #: The state that the diagram draws it from, if it has no source.
    origin: str | None = None
    #: Whether the diagram has an arrow for it. A loss has none if its shares are drawn instead.
    drawn: bool = True


@dataclass(frozen=True)
class _Summand:
    """A product that a state's derivative adds or subtracts."""

    state: str
    is_gain: bool
    factors: Factors

    @cached_property
    def key(self) -> SummandKey:
        texts = (operator + printed(factor, ATOM_PRECEDENCE) for operator, factor in self.factors)
        return tuple(sorted(texts))

    @property
    def rate(self) -> SyntaxNode:
        """The product without its sign, at the place of its first factor."""
        _, first = self.factors[0]
        return replace(chain("product", *self.factors), line=first.line, column=first.column)


def _sign_and_factors(node: SyntaxNode) -> tuple[int, Factors]:
    """Returns a formula's sign as it is written (1 or -1), and its factors without that sign."""
    if node.op == "neg":
        sign, factors = _sign_and_factors(node.args[0])
        return -sign, factors
    if node.op != "product":
        return 1, (("*", node),)
    sign = 1
    factors = ()
    for operator, operand in node.operands():
        if operator == "*":
            inner_sign, inner_factors = _sign_and_factors(operand)
            sign *= inner_sign
            factors += inner_factors
        else:
            factors += ((operator, operand),)
    return sign, factors


def _summands(
    state: str, node: SyntaxNode, sign: int = 1, outer_factors: Factors = ()
) -> Iterator[_Summand]:
    """Yields the summands of `sign * node * outer_factors`, a part of a state's derivative."""
    if node.op == "sum":
        for operator, operand in node.operands():
            yield from _summands(state, operand, sign if operator == "+" else -sign, outer_factors)
    else:
        inner_sign, factors = _sign_and_factors(node)
        yield _Summand(state, is_gain=sign * inner_sign > 0, factors=factors + outer_factors)


def _multiplied_out(summand: _Summand) -> list[_Summand]:
    """Returns the parts of a summand such as (gamma + mu) * I, or just itself if it has none.

    Only its first small sum is multiplied out, and only if nothing in that sum is subtracted.
    """
    for k, (operator, factor) in enumerate(summand.factors):
        if operator == "*" and factor.op == "sum" and len(factor.args) <= MAX_EXPANDED_OPERANDS:
            if "-" in factor.value or len(list(summand.rate.walk())) > MAX_EXPANDED_NODES:
                break
            sign = 1 if summand.is_gain else -1
            other_factors = summand.factors[:k] + summand.factors[k + 1 :]
            return list(_summands(summand.state, factor, sign, other_factors))
    return [summand]


def _summands_to_pair(program: Program) -> list[_Summand]:
    """Returns the summands of all derivatives, multiplied out where that gives one a partner.

    A gain's *partner* is a loss with the same factors, and the other way round.
    """
    written: list[_Summand] = []
    for state, derivative in program.derivatives.items():
        written += _summands(state, derivative)
    written_keys = {(summand.is_gain, summand.key) for summand in written}

    def has_partner(summand: _Summand) -> bool:
        return (not summand.is_gain, summand.key) in written_keys

    summands = []
    for summand in written:
        if not has_partner(summand):
            parts = _multiplied_out(summand)
            if any(map(has_partner, parts)):
                summands += parts
                continue
        summands.append(summand)
    return summands


def _pair_losses(
    losses: Sequence[_Summand], gains: Sequence[_Summand]
) -> tuple[list[ProgramFlow], list[_Summand]]:
    """Returns a flow for each loss, in their order, and the gains that none of them leads to."""
    losing_states = {loss.state for loss in losses}
    free_gains: dict[SummandKey, list[_Summand]] = {}
    # A state that only gains may just count a flow, as cumulative cases do. So where several states
    # gain the same summand, those that also lose something are paired first.
    for gain in sorted(gains, key=lambda gain: gain.state not in losing_states):
        free_gains.setdefault(gain.key, []).append(gain)

    outflows = []
    for loss in losses:
        target = None
        candidates = free_gains.get(loss.key, [])
        for gain in candidates:
            if gain.state != loss.state:
                target = gain.state
                candidates.remove(gain)
                break
        outflows.append(ProgramFlow(loss.state, target, loss.rate))
    return outflows, [gain for same_key in free_gains.values() for gain in same_key]


def _flows_of_derivatives(program: Program) -> list[ProgramFlow]:
    """Returns the flows that add up to the program's derivatives.

    A gain with no partner may be a share of a loss with none, as p * gamma * I and
    (1 - p) * gamma * I are of gamma * I. The diagram then draws the shares from the state that
    loses, in place of its loss.
    """
    summands = _summands_to_pair(program)
    losses = [summand for summand in summands if not summand.is_gain]
    gains = [summand for summand in summands if summand.is_gain]
    outflows, unpaired_gains = _pair_losses(losses, gains)

    # The factors of each loss that has no partner, by its index in `losses` and `outflows`.
    unpaired_losses = {}
    if len(losses) * len(unpaired_gains) < MAX_SHARE_COMPARISONS:
        for k, outflow in enumerate(outflows):
            if not outflow.target:
                unpaired_losses[k] = Counter(losses[k].key)

    inflows = []
    for gain in unpaired_gains:
        origin = None
        gain_factors = Counter(gain.key)
        for k, loss_factors in unpaired_losses.items():
            is_share = loss_factors < gain_factors  # it has all the loss's factors, and more
            if is_share and losses[k].state != gain.state:
                origin = losses[k].state
                outflows[k] = replace(outflows[k], drawn=False)
                break
        inflows.append(ProgramFlow(None, gain.state, gain.rate, origin=origin))
    return outflows + inflows


def program_flows(program: Program) -> list[ProgramFlow]:
    """Returns all flows, in the order of the states that they leave, or else of those they fill."""
    flows = [ProgramFlow(flow.source.value, flow.target.value, flow.rate) for flow in program.flows]
    flows += _flows_of_derivatives(program)
    position = {state: k for k, state in enumerate(program.states)}
    return sorted(flows, key=lambda flow: position[flow.source or flow.origin or flow.target or ""])
