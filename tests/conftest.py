import gc
import os

import pytest
from hypothesis import settings

os.environ["MPLBACKEND"] = "Agg"
# Tests run side by side, and BLAS threads that wait for a busy core are very slow.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The caches hold millions of objects, which the collector would walk again and again.
gc.set_threshold(100_000, 20, 20)

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=30)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The first case of such a test keeps its feature in the quick tier."""
    seen = set()
    for item in items:
        if item.get_closest_marker("slow_after_first"):
            if item.function in seen:
                item.add_marker(pytest.mark.slow)
            seen.add(item.function)
