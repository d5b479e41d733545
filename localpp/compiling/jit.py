"""The one place where functions are compiled.

A `kernel` is called from Python, and its machine code is kept on disk. A `routine` is called only
from compiled code and may not allocate or return arrays, which spares it reference counting. Both
are serial and release the GIL; `base.parallel` supplies the threads. Nothing compiles at import,
nor is Numba imported. Set NUMBA_BOUNDSCHECK=1 to compile with bounds checks.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from localpp.compiling.lazy import Kernel, Routine
from localpp.compiling.standalone import StandaloneKernel

Function = TypeVar("Function", bound=Callable[..., Any])
# An index of this type is spared the test for counting from the end.
unsigned = np.uint64


def kernel(function: Function) -> Function:
    return cast(Function, Kernel(function))


def standalone(function: Function) -> Function:
    """A kernel that runs from the cache without Numba, whose import outlasts most scorings.

    It may not allocate. It takes arrays, numbers, None and tuples of these, and returns nothing,
    an integer or a tuple of integers.
    """
    return cast(Function, StandaloneKernel(function))


def routine(function: Function) -> Function:
    return cast(Function, Routine(function, is_inlined=False))


def inlined(function: Function) -> Function:
    """A routine so small or so hot that a call would cost more than its body."""
    return cast(Function, Routine(function, is_inlined=True))
