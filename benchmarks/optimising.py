"""The one-click questions, beside the same search with difference gradients."""

import numpy as np
from measuring import report, seconds

from epilever import Scenario
from epilever.models.engine.solve import Curves, solve
from epilever.models.optimise.descent import Landscape
from epilever.models.optimise.goal import checked_goal
from epilever.models.optimise.search import optimise
from epilever.pages.optimise.request import Request, view_of


class ByDifferences(Landscape):
    """One-sided differences, with all the moved runs in one call of the batch kernel."""

    def curves(self, point):
        space = self.space
        steps = np.where(point > 0.5, -1e-7, 1e-7) * space.width
        values = space.values_at(point) + np.vstack([0 * steps, np.diag(steps)])
        found = solve(space.runs.varied(space.names, values), self.series, self.days).values
        slopes = {name: ((runs[1:] - runs[0]).T / steps)[None] for name, runs in found.items()}
        return Curves({name: runs[:1] for name, runs in found.items()}, slopes)


def measure(scenario, question, target):
    plan = Request(scenario, view_of(question))
    options = plan.options
    switches = options.pop("switches")
    goal, results = checked_goal(scenario, plan["outcome"], plan.levers, **options), {}

    def timed(name, **how):
        return seconds(lambda: results.update({name: optimise(goal, switches, **how)}))

    optimise(goal, 1, starts=1)  # compiles
    ours = min(timed("ours") for _ in range(2))
    peer, whole = timed("peer", landscape=ByDifferences), timed("page", gains=True)
    ratios = ", ".join(f"{name} {result.ratio:.5f}" for name, result in results.items())
    beside = f"differences {peer:.1f} s ({peer / ours:.2g} x); with gains {whole:.1f} s; {ratios}"
    report(question.label[:50], ours, "s", at_most=target, beside=beside)


if __name__ == "__main__":
    masks, ages = Scenario("masks"), Scenario("age-policy")
    measure(masks, masks.model.questions[1], 5)
    for question in ages.model.questions:
        measure(ages, question, 15)
