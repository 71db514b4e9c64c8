"""Progress bars for terminals and notebooks; none in pipes or for quick calls."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec

QUIET_SECONDS = 2.0


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


@contextmanager
def progress(total: int, label: str) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances the bar."""
    notebook = _in_notebook()
    if not (notebook or (sys.stderr is not None and sys.stderr.isatty())):
        yield lambda _: None
        return
    if notebook and find_spec("ipywidgets"):
        from tqdm.notebook import tqdm
    else:
        from tqdm import tqdm
    with tqdm(total=total, desc=label, unit="", delay=QUIET_SECONDS, leave=False) as bar:
        yield bar.update
