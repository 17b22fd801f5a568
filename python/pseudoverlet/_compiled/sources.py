"""The Rust sources of pvl, which every kernel is built with."""

import functools
import os
from dataclasses import dataclass
from pathlib import Path

from .cache import digest
from .errors import BuildError

CRATES = ("pvl-export", "pvl-macros", "pvl-runtime")


@dataclass(frozen=True)
class Sources:
    """They are read once, so what is built is what the digest was taken of."""

    files: dict[str, bytes]
    digest: str

    @staticmethod
    def read(root: Path) -> "Sources":
        names = ["Cargo.toml", "Cargo.lock"]
        for crate in CRATES:
            names.append(f"{crate}/Cargo.toml")
            for folder, _, inside in os.walk(root / crate / "src"):
                relative = os.path.relpath(folder, root)
                names += [f"{relative}/{name}" for name in inside if name.endswith(".rs")]
        files = {}
        try:
            for name in sorted(names):
                with open(f"{root}/{name}", "rb", buffering=0) as file:
                    files[name] = file.readall()
        except OSError as error:
            raise BuildError(f"pseudoverlet lacks its Rust sources ({error}); install it again") from None
        return Sources(files, digest(part for name, contents in files.items() for part in (name, contents)))


@functools.cache
def own_sources() -> Sources:
    """Those in the package, or else those of the checkout that it lies in."""
    package = Path(__file__).resolve().parents[1]
    packed = package / "_rust"
    return Sources.read(packed if packed.is_dir() else package.parents[1])
