"""Keeps a window that stays open all day from growing."""

import ctypes
import sys


def return_freed_memory() -> None:
    """glibc otherwise keeps, for each thread, the most that it ever used."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
