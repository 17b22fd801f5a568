"""How a build fails."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Message:
    """One error of rustc. Lines and columns count from 1, and are None outside the kernel's source."""

    text: str
    line: int | None
    column: int | None
    code: str | None
    rendered: str
    labels: tuple[str, ...]


class BuildError(RuntimeError):
    """A kernel could not be built or loaded. It has `messages` only if rustc has refused its source."""

    def __init__(self, cause: str, messages: Iterable[Message] = ()) -> None:
        super().__init__(cause)
        self.messages = list(messages)
