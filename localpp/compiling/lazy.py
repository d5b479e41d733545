"""Stand-ins for Numba's dispatchers, which import Numba only when it is needed."""

import threading
from collections.abc import Callable
from functools import update_wrapper
from typing import Any

_creation = threading.RLock()


class Compiled:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.py_func = function
        self._dispatcher: Any = None
        update_wrapper(self, function)  # type: ignore[arg-type]

    def _create_dispatcher(self) -> Any:
        raise NotImplementedError

    @property
    def dispatcher(self) -> Any:
        if self._dispatcher is None:
            with _creation:
                if self._dispatcher is None:
                    self._dispatcher = self._create_dispatcher()
        return self._dispatcher

    @property
    def _numba_type_(self) -> Any:
        """How Numba sees this object when compiled code calls it."""
        return self.dispatcher._numba_type_


class Kernel(Compiled):
    def _create_dispatcher(self) -> Any:
        from localpp.compiling.dispatchers import cached_dispatcher

        return cached_dispatcher(self.py_func)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.dispatcher(*arguments, **keywords)


class Routine(Compiled):
    def __init__(self, function: Callable[..., Any], is_inlined: bool) -> None:
        super().__init__(function)
        self._is_inlined = is_inlined

    def _create_dispatcher(self) -> Any:
        from localpp.compiling.dispatchers import routine_dispatcher

        return routine_dispatcher(self.py_func, self._is_inlined)
