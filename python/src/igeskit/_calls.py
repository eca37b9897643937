"""One call of the library: its context, its diagnostics, and Ctrl-C.

ctypes releases the interpreter's lock for each call. It cannot pass an exception through C, so one that is
raised in a callback or by Ctrl-C is kept, cancels the call, and is raised once the call has returned.
"""

import contextlib
import contextvars
import ctypes
import os
import signal
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from igeskit_native import c
from igeskit_native.records import Diagnostic, Progress

from ._values import Handle, Record, record, struct, to_c
from .errors import announce, failure

_STOPPING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM)
_ASK = ctypes.CFUNCTYPE(None, ctypes.POINTER(c.ik_progress))
_PACE_PROGRESS = ctypes.cast(ctypes.CDLL(os.path.join(c.FOLDER, "libpace.so")).pace_progress,
                             c.ik_progress_handler)


class _Pace(ctypes.Structure):
    """As in native/pace.c."""

    _fields_ = [("ask", _ASK), ("next_time", ctypes.c_double), ("may_go_on", ctypes.c_bool)]


@dataclass(frozen=True)
class _Settings:
    threads: int = 0
    progress: Callable[[Progress], object] | None = None
    limits: dict[str, int] = field(default_factory=dict)


_settings = contextvars.ContextVar("igeskit settings", default=_Settings())


@contextlib.contextmanager
def settings(*, threads: int | None = None, progress: Callable[[Progress], object] | None = None,
             **limits: int) -> Iterator[None]:
    """Holds for the calls inside a `with` block, in this thread.

    `threads` is how many a call may use; 0 is all cores. `progress` is called about 20 times a second during
    a long call, and stops it by raising an exception. `limits` are those of ik_limits, such as `max_triangles`.
    """
    if unknown := limits.keys() - {item[0] for item in c.ik_limits._fields_[1:]}:
        raise TypeError(f"no such setting: {', '.join(unknown)}")
    outer = _settings.get()
    token = _settings.set(replace(outer,
                                  threads=outer.threads if threads is None else to_c(ctypes.c_uint, threads),
                                  progress=progress or outer.progress, limits=outer.limits | limits))
    try:
        yield
    finally:
        _settings.reset(token)


class Context:
    """Serves one call at a time. It is used again, since it keeps its threads."""

    def __init__(self) -> None:
        self.handle = Handle(c.ik_context)
        if status := c.ik_context_create(self.handle.out):
            raise failure(status)
        self.diagnostics: list[Diagnostic] = []
        self.raised: BaseException | None = None
        self._pace = _Pace(_ASK(self.guard(self._ask)))
        self._handler = self.visitor(c.ik_diagnostic_handler, self._note)
        c.ik_context_set_handler(self.handle, self._handler, None)
        c.ik_context_set_progress(self.handle, _PACE_PROGRESS, ctypes.addressof(self._pace))

    def guard(self, function: Callable[..., Any], fallback: Any = None) -> Callable[..., Any]:
        def guarded(*arguments: Any) -> Any:
            try:
                return function(*arguments)
            except BaseException as error:
                self.raised = self.raised or error
                self._pace.may_go_on = False
                return fallback

        return guarded

    def visitor(self, kind: Any, function: Callable[..., Any], fallback: Any = None) -> Any:
        """A C callback for this call. `function` does not get the user data."""
        return kind(self.guard(lambda *arguments: function(*arguments[:-1]), fallback))

    def collector(self, kind: Any, found: list[Record], item: type[Record]) -> Any:
        """A C callback that appends a record of each struct that it is given."""
        return self.visitor(kind, lambda pointer: found.append(record(item, pointer.contents)))

    def _note(self, diagnostic: Any) -> None:
        self.diagnostics.append(record(Diagnostic, diagnostic.contents))

    def _ask(self, progress: Any) -> None:
        if report := _settings.get().progress:
            report(record(Progress, progress.contents))
        self._pace.may_go_on = self.raised is None

    @contextlib.contextmanager
    def _guarding_signals(self) -> Iterator[None]:
        """Python runs a signal's handler as a callback begins, before any `try` of the callback's own."""
        is_main = threading.current_thread() is threading.main_thread()
        usual = {number: handler for number in _STOPPING_SIGNALS
                 if is_main and callable(handler := signal.getsignal(number))}
        try:
            for number, handler in usual.items():
                signal.signal(number, self.guard(handler))
            yield
        finally:
            for number, handler in usual.items():
                signal.signal(number, handler)

    def finish(self, function: Any, *arguments: Any, subject: str = "", warns: bool = True) -> None:
        """Calls a function that gives a status, and raises or warns as it asks."""
        self._pace.next_time, self._pace.may_go_on = 0, True
        with self._guarding_signals():
            try:
                status = function(*arguments)
            except ctypes.ArgumentError as error:
                raise TypeError(f"{function.__name__}: {error}") from None
        diagnostics, raised, self.diagnostics, self.raised = self.diagnostics, self.raised, [], None
        if raised:
            raise raised
        if status:
            raise failure(status, diagnostics, subject)
        if warns:
            announce(diagnostics, subject)

    def call(self, function: Any, *arguments: Any, subject: str = "", warns: bool = True) -> None:
        self.finish(function, self.handle, *arguments, subject=subject, warns=warns)


_idle: list[Context] = []


@contextlib.contextmanager
def context() -> Iterator[Context]:
    try:
        chosen = _idle.pop()
    except IndexError:
        chosen = Context()
    try:
        chosen.diagnostics, chosen.raised = [], None
        wanted = _settings.get()
        c.ik_context_set_threads(chosen.handle, wanted.threads)
        limits = struct(c.ik_limits, **wanted.limits) if wanted.limits else None
        if status := c.ik_context_set_limits(chosen.handle, limits):
            raise failure(status, chosen.diagnostics)
        yield chosen
    finally:
        _idle.append(chosen)


def call(function: Any, *arguments: Any, subject: str = "") -> None:
    """For a function that takes a context first."""
    with context() as chosen:
        chosen.call(function, *arguments, subject=subject)


def make(function: Any, *arguments: Any, then: tuple[Any, ...] = (), subject: str = "") -> Handle:
    """The same, where the parameter after `arguments` gets a new object."""
    result = Handle(function.argtypes[len(arguments) + 1]._type_._type_)
    call(function, *arguments, result.out, *then, subject=subject)
    return result


def ask(kind: type[Record], function: Any, *arguments: Any) -> Record:
    """The same, where the last parameter is a struct to fill in."""
    result = struct(function.argtypes[-1]._type_)
    call(function, *arguments, result)
    return record(kind, result)
