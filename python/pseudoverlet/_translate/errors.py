"""Errors that point at the user's own line."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Location:
    filename: str
    function: str
    line: int
    text: str
    start: int
    end: int

    def __str__(self) -> str:
        indent = len(self.text) - len(self.text.lstrip())
        underline = " " * (self.start - indent) + "^" * max(1, self.end - self.start)
        heading = f'  File "{self.filename}", line {self.line}, in {self.function}'
        return f"{heading}\n    {self.text.strip()}\n    {underline}" if self.text else heading


class TranslationError(TypeError):
    """A function cannot become a kernel. `filename` and `lineno` say where, and `message` what to write."""

    def __init__(self, message: str, location: Location) -> None:
        super().__init__(message, location)
        self.message = message
        self.filename = location.filename
        self.lineno = location.line

    def __str__(self) -> str:
        return f"{self.message}\n{self.args[1]}"


class Refusal(Exception):
    """Becomes a `TranslationError` at the innermost expression or statement that is being typed."""


@dataclass(frozen=True)
class Check:
    """What to raise if an assertion of the generated code fails."""

    exception: type[Exception]
    message: str
    location: Location

    def error(self) -> Exception:
        return self.exception(f"{self.message}\n{self.location}")
