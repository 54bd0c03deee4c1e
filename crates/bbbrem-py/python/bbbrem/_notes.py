"""Notes: what a result says of itself when it is not what it seems."""

import inspect
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import TypeAlias

Note: TypeAlias = dict[str, str]


class ResultWarning(UserWarning):
    """A result may mislead. The text starts with `code`, such as "below_kappa", so filters can match it."""

    def __init__(self, code: str, message: str = "") -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


def as_notes(messages_by_code: Mapping[str, str]) -> list[Note]:
    return [{"code": code, "message": message} for code, message in messages_by_code.items()]


def warn_caller(warning: Warning) -> None:
    """Raises it at the line that has called into this package."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
        level = level + 1
        frame = frame.f_back
    warnings.warn(warning, stacklevel=level)


def warn_of(notes: Iterable[Note]) -> None:
    for note in notes:
        warn_caller(ResultWarning(note["code"], note["message"]))
