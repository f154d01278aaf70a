"""Learn's answers: to a move in a lesson, and to an export."""

from ...components.cache import Cache
from ...components.text.markup import markup
from ...models import published
from ...models.formats import code
from ...models.scenario.comparison import Comparison
from .. import address
from ..contract import Reply, Subject
from . import gallery, lesson_views
from .request import Request


def reply(request: Request, cache: Cache) -> Reply:
    scenario, guess = request.scenario, request.guess
    found: Reply = {"query": address.query(scenario, {"guess": str(guess)}, {"guess": "0"})}
    if request.lesson:
        return found | lesson_views.views(request.lesson, scenario, guess, cache)
    if request.entry:
        finding = published.shipped(request.entry.name)
        found["figures"] = gallery.figures(request.entry, finding)
        found["markup"] = {"checks": markup(gallery.checks(finding))} if finding.checks else {}
    return found


def subject(request: Request) -> Subject:
    return Subject(Comparison([request.scenario]), code.of_scenario(request.scenario, {}))
