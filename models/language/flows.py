"""Flows from `deriv()` statements: a term that one state loses and another gains is one flow."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from .program import Program
from .syntax import Node, chain, printed

#: A sum in a product is multiplied out only if it has so few terms, and the product so few nodes.
MOST_SPREAD, LARGEST_SPREAD = 6, 60

Factors = tuple[tuple[str, Node], ...]


@dataclass(frozen=True)
class Movement:
    source: str | None
    target: str | None
    rate: Node
    #: Where the diagram draws it from, and whether it does.
    origin: str | None = None
    drawn: bool = True


@dataclass(frozen=True)
class _Term:
    state: str
    gained: bool
    factors: Factors

    @property
    def key(self) -> tuple[str, ...]:
        return tuple(sorted(mark + printed(node, 9) for mark, node in self.factors))

    @property
    def rate(self) -> Node:
        first = self.factors[0][1]
        return replace(chain("product", *self.factors), line=first.line, column=first.column)


def _factors(node: Node) -> tuple[bool, Factors]:
    """Whether it is written without a minus sign, and its factors."""
    if node.op == "neg":
        positive, found = _factors(node.args[0])
        return not positive, found
    if node.op != "product":
        return True, (("*", node),)
    positive, found = True, ()
    for mark, arg in zip(node.value, node.args, strict=True):
        own = _factors(arg) if mark == "*" else (True, ((mark, arg),))
        positive, found = positive == own[0], found + own[1]
    return positive, found


def _terms(state: str, node: Node, gained: bool, others: Factors = ()) -> Iterator[_Term]:
    if node.op == "sum":
        for mark, arg in zip(node.value, node.args, strict=True):
            yield from _terms(state, arg, gained == (mark == "+"), others)
    else:
        positive, factors = _factors(node)
        yield _Term(state, gained == positive, factors + others)


def _spread(term: _Term) -> list[_Term]:
    """With its first sum of added terms multiplied out, as in (gamma + mu) * I."""
    for k, (mark, node) in enumerate(term.factors):
        if mark == "*" and node.op == "sum" and len(node.args) <= MOST_SPREAD:
            if "-" in node.value or len([*term.rate.walk()]) > LARGEST_SPREAD:
                break
            return [
                *_terms(term.state, node, term.gained, term.factors[:k] + term.factors[k + 1 :])
            ]
    return [term]


def movements(program: Program) -> list[Movement]:
    """The arrows of the text, and those that its derivatives hold."""
    found = [Movement(f.args[0].value, f.args[1].value, f.args[2]) for f in program.flows]
    terms = [t for s, node in program.derivatives.items() for t in _terms(s, node, True)]
    seen = {(term.gained, term.key) for term in terms}

    def matched(term: _Term) -> bool:
        return (not term.gained, term.key) in seen

    def pieces(term: _Term) -> list[_Term]:
        return own if not matched(term) and any(map(matched, own := _spread(term))) else [term]

    terms = [piece for term in terms for piece in pieces(term)]
    losses = [term for term in terms if not term.gained]
    losing = {term.state for term in losses}
    gains: dict[tuple[str, ...], list[_Term]] = {}
    # A state that only gains may be a counter, so the others come first.
    for term in sorted((t for t in terms if t.gained), key=lambda term: term.state not in losing):
        gains.setdefault(term.key, []).append(term)
    for loss in losses:
        partner = next((t for t in gains.get(loss.key, []) if t.state != loss.state), None)
        if partner:
            gains[loss.key].remove(partner)
        found.append(Movement(loss.state, partner.state if partner else None, loss.rate))
    left = [term for own in gains.values() for term in own]
    unpaired = range(len(program.flows), len(found)) if len(losses) * len(left) < 10_000 else ()
    lost = {k: Counter(losses[k - len(program.flows)].key) for k in unpaired if not found[k].target}
    for term in left:  # shares of one loss, as in p * gamma * I and (1 - p) * gamma * I
        own = Counter(term.key)
        whole = next(
            (k for k, key in lost.items() if key < own and found[k].source != term.state), None
        )
        if whole is not None:
            found[whole] = replace(found[whole], drawn=False)
        origin = None if whole is None else found[whole].source
        found.append(Movement(None, term.state, term.rate, origin))
    order = {name: k for k, name in enumerate(program.states)}
    return sorted(found, key=lambda one: order[one.source or one.origin or one.target or ""])
