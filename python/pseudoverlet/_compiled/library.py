"""A kernel's shared library, and the C functions that pvl-export gives it."""

import ctypes
import json
from ctypes import c_char_p, c_int32, c_uint64, c_void_p
from pathlib import Path
from typing import Any

from .. import _native
from .members import Description

DESCRIBE = 0
BAD_ARGUMENT = 1
BAD_INPUT = 2
PANIC = 5
INTERRUPTED = 6

# By what Rust says, the exception that Python raises for the same fault.
PANICS: dict[str, type[Exception]] = {
    "out of bounds": IndexError,
    "out of range": IndexError,
    "divide by zero": ZeroDivisionError,
    "divisor of zero": ZeroDivisionError,
    "overflow": OverflowError,
}


class Library:
    """It stays loaded for as long as the process lives."""

    def __init__(self, path: Path, crate: str) -> None:
        self.crate = crate
        # Calls through `CDLL` release the GIL.
        self.file = ctypes.CDLL(str(path))
        self.kernel_names: list[str] = self.function("open", c_char_p, c_void_p)(_native.SHOULD_STOP).decode().split()
        self.new = self.function("new", c_void_p, c_int32)
        self.free = self.function("free", None, c_void_p)
        self.message = self.function("message", c_char_p)
        self.statistics = self.function("statistics", c_int32, c_void_p, c_void_p)
        self.search = Interface(self, "search")

    def function(self, name: str, result: type | None, *arguments: type) -> Any:
        function = self.file[f"{self.crate}_pvl_{name}"]
        function.restype = result
        function.argtypes = arguments
        return function

    def failure(self, status: int) -> BaseException:
        """That of the call which has just returned `status` on this thread."""
        message = self.message().decode(errors="replace")
        if status == PANIC:
            cause = message.removeprefix("the kernel panicked: ")
            kind = next((kind for words, kind in PANICS.items() if words in cause), RuntimeError)
            return kind(f"in the kernel: {cause}")
        return ValueError(message) if status in (BAD_ARGUMENT, BAD_INPUT) else RuntimeError(message)


class Interface:
    """One C function, which serves several operations and describes them."""

    def __init__(self, library: Library, name: str) -> None:
        self.library = library
        self.enter = library.function(name, c_int32, c_void_p, c_uint64, c_int32, c_void_p)
        text = c_char_p()
        status = self.enter(None, 0, DESCRIBE, (c_void_p * 1)(ctypes.addressof(text)))
        if status != 0 or text.value is None:
            raise library.failure(status)
        description = json.loads(text.value)
        self.signature: int = description["signature"]
        self.constants: list[str] = description["constants"]
        functions = description["functions"]
        self.operations = {function["name"]: number for number, function in enumerate(functions, DESCRIBE + 1)}
        self.arguments: dict[str, list[Description]] = {each["name"]: each["arguments"] for each in functions}

    def call(self, handle: int, operation: str, *arguments: bytes) -> None:
        """Each argument is the bytes of a number, an array or a struct."""
        pointers = (c_char_p * len(arguments))(*arguments)
        status = self.enter(handle, self.signature, self.operations[operation], pointers)
        if status == INTERRUPTED:
            _native.raise_interrupt()
        if status != 0:
            raise self.library.failure(status)
