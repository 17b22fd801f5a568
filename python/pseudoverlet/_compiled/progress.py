"""Tells the user, on standard error, how far a build has got."""

import os
import sys
import time
from contextlib import suppress


def can_redraw() -> bool:
    """Whether standard error is a terminal or a notebook's cell."""
    with suppress(AttributeError, OSError, ValueError):
        return type(sys.stderr).__module__.startswith("ipykernel") or sys.stderr.isatty()
    return False


def fitted(line: str) -> str:
    """Its end, if the terminal would wrap it: only a last row can be redrawn."""
    with suppress(AttributeError, OSError, ValueError):
        width = os.get_terminal_size(sys.stderr.fileno()).columns
        if 1 < width <= len(line):
            return line[1 - width :]
    return line


def write(text: str) -> None:
    # A build goes on without a standard error.
    with suppress(AttributeError, OSError, ValueError):
        sys.stderr.write(text)
        sys.stderr.flush()


class Progress:
    """One line that is redrawn, or in a log a line for each stage."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.start = time.monotonic()
        self.redraws = can_redraw()
        self.shown = ""

    def show(self, stage: str, detail: str = "") -> None:
        line = f"pseudoverlet: {self.title}: {stage}"
        if self.redraws:
            line = fitted(f"{line}{detail}, {time.monotonic() - self.start:.0f} s")
        if line != self.shown:
            write(f"\r{line:{len(self.shown)}}" if self.redraws else f"{line}\n")
            self.shown = line

    def finish(self, outcome: str) -> None:
        if self.shown:
            line = f"pseudoverlet: {self.title}: {outcome} after {time.monotonic() - self.start:.1f} s"
            write(f"\r{line:{len(self.shown)}}\n" if self.redraws else f"{line}\n")
