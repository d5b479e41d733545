"""Running a cached kernel without Numba: LLVM links its object file, and ctypes calls it.

A Numba function takes a place for its result, a place for an exception, and then each argument
flattened to its scalars. It returns 0, or -2 for None, unless it raised.
"""

import ctypes
import os
import pickle
import sys
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from localpp.compiling import modes
from localpp.compiling.cache_files import ObjectCode, cache_path, read_entry, write_entry
from localpp.compiling.lazy import Kernel
from localpp.compiling.modes import Mode

# Elsewhere, and wherever bounds checks must raise, a standalone kernel is an ordinary one.
_IS_USED = (
    sys.platform == "linux" and sys.maxsize > 2**32 and not os.environ.get("NUMBA_BOUNDSCHECK")
)
_RETURNED = (0, -2)
_linking = threading.Lock()


def _flatten(value: Any, scalars: list[Any]) -> Any:
    """Append a value's scalars, and return what decides its type in Numba."""
    if isinstance(value, np.ndarray):
        # The owner and the parent, which only reference counting needs, are null.
        words = (0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides)
        scalars += map(ctypes.c_int64, words)
        flags = value.flags
        layout = (flags.c_contiguous, flags.f_contiguous and not flags.c_contiguous)
        return value.dtype.str, value.ndim, layout, flags.writeable
    if isinstance(value, tuple):
        return type(value).__name__, *[_flatten(item, scalars) for item in value]
    if type(value) is float:
        scalars.append(ctypes.c_double(value))
    elif type(value) is int or value is None:
        scalars.append(ctypes.c_int64(value or 0))
    else:
        raise TypeError(f"a standalone kernel cannot take {type(value).__name__}")
    return type(value).__name__


class _Linked:
    def __init__(self, object_file: bytes, symbol: str, results: int) -> None:
        from llvmlite import binding  # type: ignore[import-untyped]

        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine()
        self._engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
        self._engine.add_object_file(binding.ObjectFileRef.from_data(object_file))
        self._engine.finalize_object()
        self._function = ctypes.CFUNCTYPE(ctypes.c_int32)(self._engine.get_function_address(symbol))
        self._symbol, self._results = symbol, results

    def __call__(self, scalars: list[Any]) -> Any:
        results, exception = (ctypes.c_int64 * (self._results + 1))(), ctypes.c_void_p()
        if self._function(results, ctypes.byref(exception), *scalars) not in _RETURNED:
            raise RuntimeError(f"{self._symbol} raised an exception; NUMBA_BOUNDSCHECK=1 shows it")
        if self._results < 2:
            return results[0] if self._results else None
        return tuple(results[: self._results])


class StandaloneKernel(Kernel):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._linked: dict[Any, _Linked] = {}

    def __call__(self, *arguments: Any) -> Any:
        if not _IS_USED or modes.current != Mode.SHORTCUTS:
            return super().__call__(*arguments)
        scalars: list[Any] = []
        signature = _flatten(arguments, scalars)
        if signature not in self._linked:
            try:
                self._link(signature, arguments)
            except Exception as error:
                modes.give_up(Mode.SHORTCUTS, error)
                return super().__call__(*arguments)
        return self._linked[signature](scalars)

    def _link(self, signature: Any, arguments: tuple[Any, ...]) -> None:
        with _linking:
            if signature in self._linked:
                return
            path = cache_path(self.py_func, repr(signature))
            code: ObjectCode | None = read_entry(path)
            if code is None:
                from localpp.compiling.dispatchers import standalone_code

                code = standalone_code(self.py_func, arguments)
                write_entry(path, pickle.dumps(code))
            self._linked[signature] = _Linked(*code)
