"""Reads what cargo has printed."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .errors import BuildError, Message

Report = dict[str, Any]

ADVICE = {
    r"linker `.*` not found": "Rust needs a C linker: install gcc, or on macOS run `xcode-select --install`.",
    r"failed to (download|get|fetch|load source)|no matching package|offline": (
        "The first build downloads a few crates. Run it once on a machine with a network, "
        "or name a mirror in ~/.cargo/config.toml."
    ),
    r"No space left|quota exceeded": "Free some space, or set PSEUDOVERLET_CACHE to a folder on another disk.",
}


def read_reports(path: Path) -> list[Report]:
    reports = []
    for line in path.read_bytes().splitlines():
        # A macro may print, and a cargo that was killed leaves half a line.
        if line.startswith(b'{"reason"') and line.endswith(b"}"):
            reports.append(json.loads(line))
    return reports


def steps_done(log: Path) -> str:
    """The last count on cargo's progress bar."""
    counts = re.findall(rb"Building \[[=> ]*\] +(\d+)/(\d+)", log.read_bytes())
    return ", step {} of {}".format(*map(int, counts[-1])) if counts else ""


def places(span: Report | None) -> Iterator[Report]:
    """A span, and then the calls of the macros that it has come from."""
    while span:
        yield span
        span = (span.get("expansion") or {}).get("span")


def message_of(error: Report) -> Message:
    spans = sorted(error["spans"], key=lambda span: not span["is_primary"])
    own = (place for span in spans for place in places(span) if place["file_name"] == "lib.rs")
    place = next(own, {})
    labels = [span["label"] for span in spans if span["label"]] + [child["message"] for child in error["children"]]
    return Message(
        text=error["message"],
        line=place.get("line_start"),
        column=place.get("column_start"),
        code=(error["code"] or {}).get("code"),
        rendered=error["rendered"] or error["message"],
        labels=tuple(labels),
    )


def failure(crate: str, reports: list[Report], log: Path, status: int) -> BuildError:
    """Why the build of `crate` has ended with this status."""
    errors = [
        report
        for report in reports
        if report["reason"] == "compiler-message" and report["message"]["level"].startswith("error")
    ]
    of_crate = [error["message"] for error in errors if error["target"]["name"] == crate]
    of_source = [message_of(error) for error in of_crate if error["spans"]]
    if of_source:
        rendered = "".join(message.rendered for message in of_source)
        return BuildError(f"Rust has refused the kernel:\n{rendered}", of_source)
    lines = re.split(r"[\r\n]", log.read_text(encoding="utf-8", errors="replace"))
    lines = [line for line in lines if not re.match(r"\s*($|(Building|Compiling|Download\w+) )", line)]
    printed = "".join(message_of(error["message"]).rendered for error in errors) + "\n".join(lines[-40:])
    advice = [text for pattern, text in ADVICE.items() if re.search(pattern, printed)]
    ending = f"was ended by signal {-status}" if status < 0 else "has failed"
    return BuildError("\n".join([f"cargo {ending}:", printed, *advice]))
