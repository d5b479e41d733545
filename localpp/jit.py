"""The one place where functions are compiled.

A `kernel` is called from Python, and its machine code is kept on disk. A `routine` is called only
from compiled code and may not allocate or return arrays, which spares it reference counting. Both
are serial and release the GIL; `localpp.parallel` supplies the threads. Nothing compiles at import.
Set NUMBA_BOUNDSCHECK=1 to compile with bounds checks.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from localpp.jit_cache import KernelCache

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])
# An index of this type is spared the test for counting from the end.
unsigned = np.uint64


def _compile_lazily(function: Callable[..., Any], **options: Any) -> Any:
    return numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)


def kernel(function: Function) -> Function:
    dispatcher = _compile_lazily(function)
    dispatcher._cache = KernelCache(function)
    return cast(Function, dispatcher)


def routine(function: Function) -> Function:
    return cast(Function, _compile_lazily(function, _nrt=False, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """A routine so small or so hot that a call would cost more than its body."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, _compile_lazily(function, **options))
