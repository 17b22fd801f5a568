"""Fixtures for all the package's tests."""

import os
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def random() -> np.random.Generator:
    return np.random.default_rng(1)


@pytest.fixture(scope="session")
def reference_data() -> Path:
    """The folder of other programs' inputs and answers."""
    folder = os.environ.get("PVL_REFERENCE_DATA")
    if not folder:
        pytest.skip("not run: PVL_REFERENCE_DATA is not set")
    return Path(folder)
