"""Builds the Rust source of a kernel once, keeps the library, and calls it.

`supply` gets a `library` from the `cache`, or has `cargo` build it. An `entry` packs the `particles`, `parameters` and
`outputs` of a call into the structs that the library describes, and runs it on a `handle`.
"""

from .entry import Entry
from .errors import BuildError, Message
from .supply import library_of

__all__ = ["BuildError", "Entry", "Message", "load"]


def load(source: str, name: str | None = None, *, title: str = "a kernel") -> Entry:
    """The kernel that `source` exports, or the one of this `name` if it has several.

    `source` is a `lib.rs` that has `pvl_export::library!();`. The progress of a build is shown under `title`.
    """
    library = library_of(source, title)
    names = [each for each in library.kernel_names if name in (None, each)]
    if len(names) != 1:
        raise ValueError(f"the source exports {sorted(library.kernel_names)}, so the name cannot be {name!r}")
    return Entry(library, names[0])
