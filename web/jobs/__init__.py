"""Jobs: a page's long work, which runs in another process while the browser polls.

`routes.py` passes the browser's requests to `manager.py`. A job waits in the fair queue
(`queue.py`) until a back end (`backend.py`) has a free process for it. The back end is Celery if
there is a Redis, and otherwise one process pool for the whole server. Both do the work by
`running.py`, and share what they know of a job (`record.py`) through a store (`store.py`).

See "A job" in docs/architecture.md.
"""
