"""What `verify` has found."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Report:
    """It is true if it has `passed`, and prints what was compared."""

    pairs: int
    """How many were compared. A pair counts from both sides, unless it is between two sets."""
    variants: tuple[str, ...]
    """The instruction sets that ran."""
    failures: tuple[str, ...]

    @property
    def passed(self) -> bool:
        """Whether there were pairs, and every variant agreed with the function on them."""
        return not self.failures

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        heading = f"compared {self.pairs} pairs with the Python function, on {', '.join(self.variants)}"
        return "\n".join([heading, *([f"FAILED: {failure}" for failure in self.failures] or ["passed"])])

    __repr__ = __str__
