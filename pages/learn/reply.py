"""Learn's answers: to a move in a lesson, and to an export."""

from ...components.cache import Cache
from ...components.text.markup import markup
from ...models import published
from ...models.formats import code
from ...models.scenario.comparison import Comparison
from .. import address
from ..contract import Reply, Subject
from . import gallery, lesson_views
from .request import DEFAULT_VIEW, Request


def reply(request: Request, cache: Cache) -> Reply:
    """Returns the charts and texts of a lesson or a published result. The index has none."""
    scenario = request.scenario
    answer = Reply(query=address.query(scenario, {"guess": str(request.guess)}, DEFAULT_VIEW))
    if request.lesson:
        return answer | lesson_views.lesson_reply(request.lesson, scenario, request.guess, cache)
    if request.entry:
        finding = published.stored_result(request.entry.name)
        answer["figures"] = gallery.figures(request.entry, finding)
        answer["markup"] = {}
        if finding.checks:
            answer["markup"]["checks"] = markup(gallery.checks_table(finding))
    return answer


def subject(request: Request) -> Subject:
    return Subject(Comparison([request.scenario]), code.of_scenario(request.scenario, {}))
