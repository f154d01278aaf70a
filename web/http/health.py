"""`/healthz`: ready once the front page's model answers, and then proof that it still does."""

import threading
from collections.abc import Callable

from flask import Response, jsonify

from ...models.scenario import Scenario
from ..answers import log_fault
from ..traffic.admission import needs_no_lane

#: The series of the front page's model that add up to its population.
PEOPLE = ("susceptible", "vaccinated", "boosted", "exposed", "active", "recovered", "deaths")
#: How far their sum may be from the population, as a share of it.
TOLERANCE = 1e-9


def _engine_is_sound() -> bool:
    """Returns whether, in a week of the front page's model, people add up and some die."""
    scenario = Scenario(days=7)
    series = scenario.run(PEOPLE).series
    people = sum(series[name][-1] for name in PEOPLE)
    return bool(abs(people / scenario.population - 1) < TOLERANCE and series["deaths"][-1] > 0)


class HealthCheck:
    """Warms a process up, and reports on it.

    `warm` answers the front page once. `job_availability` returns "ok", or why jobs cannot run.
    """

    def __init__(self, warm: Callable[[], object], job_availability: Callable[[], str]) -> None:
        self._warm = warm
        self._job_availability = job_availability
        self._warming_started = threading.Lock()
        self._ready = threading.Event()

    def start_warming(self) -> None:
        """Compiles in the background, once. Do not call it before the server forks."""

        def warm() -> None:
            try:
                self._warm()
                self._ready.set()
            except Exception as error:
                log_fault(error)
                self._warming_started.release()  # so that the next check tries again

        if self._warming_started.acquire(blocking=False):
            threading.Thread(target=warm, daemon=True).start()

    @needs_no_lane  # its run is tiny, and a busy server must not be taken for a dead one
    def check(self) -> tuple[Response, int]:
        """Answers `/healthz`. Trouble with jobs is no failure, since sliders work without them."""
        self.start_warming()
        if not self._ready.is_set():
            return jsonify(status="starting"), 503
        if not _engine_is_sound():
            return jsonify(status="the engine gives wrong numbers"), 503
        return jsonify(status="ok", jobs=self._job_availability()), 200
