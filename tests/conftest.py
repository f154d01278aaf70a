import os

import pytest


@pytest.fixture(scope="session", autouse=True)
def _kernel_cache(request):
    """Compile into the checkout's own cache, for subprocesses too, and leave the user's alone."""
    os.environ.setdefault("EPILEVER_CACHE_DIR", str(request.config.cache.mkdir("epilever")))
