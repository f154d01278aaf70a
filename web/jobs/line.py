"""The order in which jobs run, shared out between visitors.

Turns go round the addresses that jobs came from, and within an address round its browsers. So a
class behind one router shares fairly, and one program that poses as many browsers gains nothing
over other addresses.
"""

from collections import Counter
from collections.abc import Callable
from typing import Literal, TypedDict

from .store import Store

KEPT_SECONDS = 3600


class Ticket(TypedDict):
    key: str
    #: Digests. A browser's covers its address too.
    address: str
    browser: str
    #: The runner that has begun it, or "".
    runner: str


def _in_rounds(tickets: list[Ticket], by: Literal["address", "browser"]) -> list[Ticket]:
    """Everyone's first, then everyone's second, and so on."""
    seen, rounds = Counter[str](), {}
    for ticket in tickets:
        seen[ticket[by]] += 1
        rounds[ticket["key"]] = seen[ticket[by]]
    return sorted(tickets, key=lambda ticket: rounds[ticket["key"]])


def in_turn(tickets: list[Ticket]) -> list[str]:
    """The keys of those that wait. A job that is running counts as its visitor's turn."""
    running_first = sorted(tickets, key=lambda ticket: not ticket["runner"])
    ordered = _in_rounds(_in_rounds(running_first, "browser"), "address")
    return [ticket["key"] for ticket in ordered if not ticket["runner"]]


class Line:
    """One value in the store, so that every process sees one order."""

    def __init__(self, store: Store, name: str = "") -> None:
        self._store, self._key = store, f"line{name}"

    def tickets(self) -> list[Ticket]:
        return self._store.get(self._key) or []

    def _update(self, change: Callable[[list[Ticket]], list[Ticket]]) -> list[Ticket]:
        kept: list[Ticket] = self._store.update(
            self._key, lambda tickets: change(tickets or []), KEPT_SECONDS
        )
        return kept

    def join(self, ticket: Ticket, most_waiting: int) -> list[str]:
        """Returns the keys for which there is no room: the last in turn, who may be another."""
        dropped: list[str] = []

        def joined(tickets: list[Ticket]) -> list[Ticket]:
            dropped[:] = in_turn([*tickets, ticket])[most_waiting:]
            return [each for each in (*tickets, ticket) if each["key"] not in dropped]

        self._update(joined)
        return dropped

    def claim(self, runner: str) -> str | None:
        """The job whose turn it is, which is now that runner's."""
        first: list[str] = []

        def claimed(tickets: list[Ticket]) -> list[Ticket]:
            first[:] = in_turn(tickets)[:1]
            return [t | {"runner": runner} if t["key"] in first else t for t in tickets]

        self._update(claimed)
        return first[0] if first else None

    def hand_back(self, key: str) -> None:
        self._update(
            lambda tickets: [t | {"runner": ""} if t["key"] == key else t for t in tickets]
        )

    def leave(self, key: str) -> None:
        """If it had its turn, its visitor's other jobs go behind everyone else's."""

        def left(tickets: list[Ticket]) -> list[Ticket]:
            others = [t for t in tickets if t["key"] != key]
            if own := next((t for t in tickets if t["key"] == key and t["runner"]), None):
                others.sort(
                    key=lambda t: (t["address"] == own["address"], t["browser"] == own["browser"])
                )
            return others

        self._update(left)
