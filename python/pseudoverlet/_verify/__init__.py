"""Checks a kernel against its own Python function.

`pairs` finds the pairs by brute force, `terms` calls the function on each, and `bounds` combines the terms into what
each output may be. The `oracle` judges results by those, and `call` has it judge each variant for the `report`.
"""

from .call import verify
from .report import Report

__all__ = ["Report", "verify"]
