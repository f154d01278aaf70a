"""Times the one-click questions, beside the same search with difference gradients."""

import numpy as np
from measuring import report, timed

from epilever import Scenario
from epilever.models.engine.solve import Curves, solve
from epilever.models.optimise.descent import Landscape
from epilever.models.optimise.goal import checked_goal
from epilever.models.optimise.search import optimise
from epilever.pages.optimise.request import Request, view_of


class ByDifferences(Landscape):
    """Takes gradients by one-sided differences, with all the moved runs in one batch."""

    def curves(self, point):
        """Returns the curves at the point, with their slopes by each input."""
        space = self.space
        # `point` is in the unit cube. Each step is towards the middle, so it stays within bounds.
        steps = np.where(point > 0.5, -1e-7, 1e-7) * space.width
        # The first run is at the point, and each of the others moves one input.
        values = space.values_at(point) + np.vstack([np.zeros_like(steps), np.diag(steps)])
        curves = solve(space.runs.varied(space.names, values), self.series, self.days).values
        at_point, slopes = {}, {}
        for name, runs in curves.items():
            at_point[name] = runs[:1]
            slopes[name] = ((runs[1:] - runs[0]).T / steps)[np.newaxis]
        return Curves(at_point, slopes)


def report_question(scenario, question, target_seconds):
    """Times our search, the peer with differences, and the page's search with its gains."""
    request = Request(scenario, view_of(question))
    options = request.options
    switches = options.pop("switches")
    goal = checked_goal(scenario, request["outcome"], request.levers, **options)

    optimise(goal, 1, starts=1)  # compiles
    first_seconds, _ = timed(lambda: optimise(goal, switches))
    second_seconds, ours = timed(lambda: optimise(goal, switches))
    our_seconds = min(first_seconds, second_seconds)
    peer_seconds, peer = timed(lambda: optimise(goal, switches, landscape=ByDifferences))
    page_seconds, page = timed(lambda: optimise(goal, switches, gains=True))
    beside = (
        f"differences {peer_seconds:.1f} s ({peer_seconds / our_seconds:.2g} x); "
        f"with gains {page_seconds:.1f} s; "
        f"ours {ours.ratio:.5f}, peer {peer.ratio:.5f}, page {page.ratio:.5f}"
    )
    report(question.label[:50], our_seconds, "s", at_most=target_seconds, beside=beside)


def main():
    masks = Scenario("masks")
    _, with_two_switches = masks.model.questions
    report_question(masks, with_two_switches, target_seconds=5)
    age_policy = Scenario("age-policy")
    for question in age_policy.model.questions:
        report_question(age_policy, question, target_seconds=15)


if __name__ == "__main__":
    main()
