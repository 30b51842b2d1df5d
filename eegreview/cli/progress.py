"""A progress bar that shows only on a terminal."""

from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from eegreview.core.errors import Progress


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    layout = "{desc} {percentage:3.0f}% |{bar}| {elapsed}<{remaining}"
    with tqdm(total=1000, desc=title, bar_format=layout, disable=None, leave=False, delay=0.5) as bar:

        def advance(share: float) -> None:
            bar.update(round(1000 * share) - bar.n)

        yield advance
