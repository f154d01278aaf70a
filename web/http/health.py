"""`/healthz`: ready once the front page's model answers, and then proof that it still does."""

import threading
from collections.abc import Callable

from flask import Response, jsonify

from ...models.scenario import Scenario
from ..answers import log_fault

PEOPLE = ("susceptible", "vaccinated", "boosted", "exposed", "active", "recovered", "deaths")


class Health:
    def __init__(self, warm: Callable[[], object], jobs: Callable[[], str]) -> None:
        """`warm` answers the front page once. `jobs` gives "ok", or why jobs cannot run."""
        self._warm, self._jobs = warm, jobs
        self._begun, self._ready = threading.Lock(), threading.Event()

    def begin(self) -> None:
        """Compile in the background. It must not be called before the server forks."""

        def warm() -> None:
            try:
                self._warm()
                self._ready.set()
            except Exception as error:
                log_fault(error)
                self._begun.release()  # so that the next check tries again

        if self._begun.acquire(blocking=False):
            threading.Thread(target=warm, daemon=True).start()

    def check(self) -> tuple[Response, int]:
        """Trouble with jobs is reported but is no failure, since sliders work without them."""
        self.begin()
        if not self._ready.is_set():
            return jsonify(status="starting"), 503
        scenario = Scenario(days=7)
        series = scenario.run(PEOPLE).series
        conserved = abs(sum(series[name][-1] for name in PEOPLE) / scenario.population - 1) < 1e-9
        if not (conserved and series["deaths"][-1] > 0):
            return jsonify(status="the engine gives wrong numbers"), 503
        return jsonify(status="ok", jobs=self._jobs()), 200
