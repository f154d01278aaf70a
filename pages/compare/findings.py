"""The parts of Decide that the doubts bear on: the finding, its support and the odds.

The reply to an edit has them without the doubts, so that it is quick. A job then replaces them.
"""

from ...components.comparison import tables
from ...components.comparison.solved import SolvedComparison
from ...components.decision import finding, situation
from ...components.decision.money import Money
from ...components.text.markup import markup
from ..contract import Reply


def findings(solved: SolvedComparison, money: Money, caveat: str = "") -> Reply:
    """Returns those parts. The `caveat` goes at the end of the finding."""
    sentences = [finding.finding(solved), money.best_buy(), caveat]
    support = [finding.support(solved), situation.afterwards(solved)]
    return {
        "texts": {
            "compare-finding": " ".join(filter(None, sentences)),
            "support": " ".join(filter(None, support)),
        },
        "markup": {"odds": markup(tables.odds_table(solved))},
    }
