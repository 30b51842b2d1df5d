"""The sizes of paper. They stand apart from the document, whose library is slow to load."""

from typing import Literal

Paper = Literal["A4", "Letter"]


PAPERS: tuple[Paper, ...] = ("A4", "Letter")
