"""Per-sample loops, compiled by numba on first use so that importing a method costs nothing."""

import sys
import threading
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_creating = threading.RLock()


def _name_whole_path(function: Any) -> None:
    """A folder build leaves the path relative, so numba would keep a new cache for every working folder."""
    function.__code__ = function.__code__.replace(co_filename=function.__globals__["__file__"])


class Kernel(Generic[Arguments, Result]):
    def __init__(self, function: Callable[Arguments, Result], reorder_sums: bool) -> None:
        update_wrapper(self, function)
        self._function = function
        self._fastmath = {"reassoc", "contract", "nsz"} if reorder_sums else False
        self._dispatcher: Any = None

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        result: Result = (self._dispatcher or self._create())(*args, **kwargs)
        return result

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self._create()._numba_type_

    def _create(self) -> Any:
        with _creating:
            if self._dispatcher is None:
                import numba

                if getattr(sys, "frozen", False):
                    _name_whole_path(self._function)
                options = {"nogil": True, "fastmath": self._fastmath, "error_model": "numpy"}
                try:
                    self._dispatcher = numba.njit(cache=True, **options)(self._function)
                except RuntimeError:  # No folder can hold the cache: compile in every process instead.
                    self._dispatcher = numba.njit(**options)(self._function)
            return self._dispatcher


def kernel(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    """Compile a function; it runs without the interpreter's lock."""
    return Kernel(function, reorder_sums=False)


def vector_kernel(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    """As `kernel`, but sums may be reordered so that they use vector instructions."""
    return Kernel(function, reorder_sums=True)
