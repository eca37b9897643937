"""What a call raises or warns of. Each carries the library's diagnostics."""

import logging
import sys
import warnings
from collections.abc import Sequence
from types import FrameType

from igeskit_native import c
from igeskit_native.records import Diagnostic


class _Diagnosed(Exception):
    def __init__(self, message: str, diagnostics: Sequence[Diagnostic] = ()) -> None:
        super().__init__(message)
        self.diagnostics = tuple(diagnostics)

    @property
    def code(self) -> str:
        """Names the kind of event and never changes, as in "dangling-pointer"; empty if there is none."""
        errors = [one for one in self.diagnostics if one.severity == "error"] or self.diagnostics
        return errors[-1].code if errors else ""


class Error(_Diagnosed):
    """A call failed. `diagnostics` has all that it reported, and the last error there is the reason."""


class ArgumentError(Error, ValueError):
    """An option is out of range."""


class OutOfMemoryError(Error, MemoryError):
    """The library could not allocate memory."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class FormatError(Error, ValueError):
    """The input is not what it should be."""


class EmptyError(Error):
    """There is nothing to work on, or nothing is left."""


class LimitError(Error):
    """The work would be unreasonably large."""


class GeometryError(Error):
    """The shapes gave no sound result."""


class CancelledError(Error):
    """The call was stopped."""


class IgesWarning(_Diagnosed, UserWarning):
    """Something was wrong and was worked around. `diagnostics` has each time that it happened in one call."""


class IncompleteWarning(IgesWarning):
    """The call gave a result, but something is missing from it."""


_BY_STATUS: dict[int, type[Error]] = {
    c.IK_ERROR_ARGUMENT: ArgumentError,
    c.IK_ERROR_MEMORY: OutOfMemoryError,
    c.IK_ERROR_IO: FileError,
    c.IK_ERROR_FORMAT: FormatError,
    c.IK_ERROR_EMPTY: EmptyError,
    c.IK_ERROR_LIMIT: LimitError,
    c.IK_ERROR_GEOMETRY: GeometryError,
    c.IK_ERROR_CANCELLED: CancelledError,
}
_LOG = logging.getLogger("igeskit")


def _describe(diagnostic: Diagnostic) -> str:
    if diagnostic.entity:
        return f"DE {diagnostic.entity} (type {diagnostic.entity_type}): {diagnostic.message}"
    return f"line {diagnostic.line}: {diagnostic.message}" if diagnostic.line else diagnostic.message


def failure(status: int, diagnostics: Sequence[Diagnostic] = (), subject: str = "") -> Error:
    reasons = [_describe(one) for one in diagnostics if one.severity == "error"]
    reason = reasons[-1] if reasons else c.ik_status_text(status).decode()
    return _BY_STATUS.get(status, Error)(f"{subject}: {reason}" if subject else reason, diagnostics)


def _callers_level() -> int:
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("igeskit", "contextlib"):
        frame, level = frame.f_back, level + 1
    return level


def announce(diagnostics: Sequence[Diagnostic], subject: str = "") -> None:
    """Warns once of each kind of event, at the user's own line. Notes go to the log."""
    kinds: dict[tuple[str, str], list[Diagnostic]] = {}
    for one in diagnostics:
        kinds.setdefault((one.severity, one.code), []).append(one)
    for (severity, _), alike in kinds.items():
        text = (f"{subject}: " if subject else "") + _describe(alike[0])
        text += f" (and {len(alike) - 1} more)" if len(alike) > 1 else ""
        if severity == "note":
            _LOG.info("%s", text)
        else:
            category = IncompleteWarning if severity == "error" else IgesWarning
            warnings.warn(category(text, alike), stacklevel=_callers_level())
