"""Stand-ins for Numba's dispatchers, which import Numba only when it is needed."""

import threading
from collections.abc import Callable
from functools import update_wrapper
from typing import Any

from localpp.compiling import modes
from localpp.compiling.modes import Mode

_creation = threading.RLock()


class Compiled:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.py_func = function
        self._dispatchers: dict[Mode, Any] = {}
        update_wrapper(self, function)  # type: ignore[arg-type]

    def _create_dispatcher(self, mode: Mode) -> Any:
        raise NotImplementedError

    def _dispatcher(self, mode: Mode) -> Any:
        if mode not in self._dispatchers:
            with _creation:
                if mode not in self._dispatchers:
                    self._dispatchers[mode] = self._create_dispatcher(mode)
        return self._dispatchers[mode]

    @property
    def _numba_type_(self) -> Any:
        """How Numba sees this object when compiled code calls it."""
        return self._dispatcher(modes.current)._numba_type_


class Kernel(Compiled):
    def _create_dispatcher(self, mode: Mode) -> Any:
        from localpp.compiling.dispatchers import kernel_dispatcher

        return kernel_dispatcher(self.py_func, mode)

    def _has_run(self, mode: Mode, arguments: tuple[Any, ...]) -> bool:
        from localpp.compiling.dispatchers import has_compiled

        return mode in self._dispatchers and has_compiled(self._dispatchers[mode], arguments)

    def __call__(self, *arguments: Any) -> Any:
        while True:
            mode = modes.current
            try:
                return self._dispatcher(mode)(*arguments)
            except Exception as error:
                # A kernel that has run may have changed its arrays, and must not run again.
                if self._has_run(mode, arguments):
                    raise
                modes.give_up(mode, error)


class Routine(Compiled):
    def __init__(self, function: Callable[..., Any], is_inlined: bool) -> None:
        super().__init__(function)
        self._is_inlined = is_inlined

    def _create_dispatcher(self, mode: Mode) -> Any:
        from localpp.compiling.dispatchers import routine_dispatcher

        return routine_dispatcher(self.py_func, mode, self._is_inlined)
