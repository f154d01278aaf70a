"""Doing one job, inside a process of either back end."""

import json
import time
from collections.abc import Callable, Mapping

from ...models.analysis.progress import Stopped
from ...pages.contract import Reply
from ...pages.registry import PAGES
from ..answers import answer
from .record import JobOrder, JobRecord
from .store import StoreUnavailable

#: The shortest time between two writes of a job's progress.
REPORT_SECONDS = 0.1


def load_slow_modules() -> None:
    """Imports what would otherwise delay the first job."""
    import scipy.stats  # noqa: F401


def run_job(
    record: JobRecord, order_json: str, store_share: Callable[[float], None]
) -> Mapping[str, object] | None:
    """Does a page's long work, and returns its reply or its refusal.

    Returns None if the job is no longer wanted, or if the store has been away for longer than a
    pause. `store_share` is given the share of the work that is done.
    """
    next_report = 0.0

    def report(share: float, preview: Reply | None = None) -> None:
        nonlocal next_report
        if preview is None and time.monotonic() < next_report:
            return
        try:
            if not record.is_wanted():
                raise Stopped
            store_share(share)
            if preview is not None:
                record.set_preview(preview)
        except StoreUnavailable as error:
            if not error.may_be_pause:
                raise Stopped from None
        next_report = time.monotonic() + REPORT_SECONDS

    order: JobOrder = json.loads(order_json)
    page = PAGES[order["page"]]
    try:
        return answer(page, order["state"], lambda request: page.work(request, report))
    except Stopped:
        return None
