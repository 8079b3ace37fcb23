"""The C library, as ruim_vip.h describes it."""

import ctypes
import os
from collections.abc import Iterator
from ctypes import POINTER, byref, c_char_p, c_int, c_longlong, c_void_p
from enum import IntEnum
from pathlib import Path
from typing import Any, TypeVar

VERSION = 1
Result = TypeVar("Result")
StrPath = str | os.PathLike[str]


class Error(Exception):
    """The job could not be done. A check that fails is an AssertionError instead."""


class Event(IntEnum):
    NOTE = 1
    WARNING = 2
    ERROR = 3
    ATR = 4
    EXCHANGE = 5
    HELD = 6
    FAILED = 7
    UNABLE = 8


# Each function's result, and then its arguments.
SIGNATURES: dict[str, list[Any]] = {
    "error": [c_char_p],
    "new": [c_void_p, c_char_p, c_char_p],
    "finish": [c_int, c_void_p],
    "free": [None, c_void_p],
    "event": [c_int, c_void_p, POINTER(c_char_p)],
    "run": [c_int, c_void_p, c_char_p, c_char_p],
    "perform": [c_int, c_void_p, c_char_p],
    "step": [c_int, c_void_p, c_longlong, c_int, *[POINTER(c_int)] * 2, POINTER(c_longlong)],
    "follow": [c_int, c_void_p, c_longlong, *[c_int] * 5, POINTER(c_longlong)],
    "reset": [c_char_p, c_void_p],
    "exchange": [c_char_p, c_void_p, c_char_p],
    "atr": [c_char_p, c_char_p],
    "cave": [c_char_p, c_char_p, c_char_p],
}


def load() -> dict[str, Any]:
    path = os.environ.get("RUIM_VIP_LIBRARY") or str(Path(__file__).with_name("libruim_vip.so"))
    try:
        library = ctypes.CDLL(path)
        version = library.ruim_vip_version()
    except (OSError, AttributeError) as error:
        advice = "install the package again, or name the library in RUIM_VIP_LIBRARY"
        raise ImportError(f"cannot load ruim's C library ({error}): {advice}") from None
    if version < VERSION:
        raise ImportError(f"{path} has version {version}, and this package needs {VERSION}")
    functions = {name: library[f"ruim_vip_{name}"] for name in SIGNATURES}
    for name, (result, *arguments) in SIGNATURES.items():
        functions[name].restype, functions[name].argtypes = result, arguments
    return functions


FUNCTIONS = load()


def encoded(argument: object) -> object:
    if isinstance(argument, str) and "\0" in argument:
        raise Error("the text holds a NUL character")
    return argument.encode() if isinstance(argument, str) else argument


def checked(result: Result | None) -> Result:
    if result is None or result == -1:
        raise Error(FUNCTIONS["error"]().decode())
    return result


def number(name: str, *arguments: object) -> int:
    return int(checked(FUNCTIONS[name](*map(encoded, arguments))))


def text(name: str, *arguments: object) -> str:
    return bytes(checked(FUNCTIONS[name](*map(encoded, arguments)))).decode()


def options(**values: object) -> str:
    return "\n".join(f"{name}={value}" for name, value in values.items() if value is not None)


class Instance:
    def __init__(self, kind: str, **values: object) -> None:
        self.handle: int | None = None
        self._free = FUNCTIONS["free"]
        self.handle = number("new", kind, options(**values))

    def __del__(self) -> None:
        self._free(self.handle)

    def events(self) -> Iterator[tuple[Event, str]]:
        said = c_char_p()
        while kind := FUNCTIONS["event"](self.handle, byref(said)):
            yield Event(kind), (said.value or b"").decode()
