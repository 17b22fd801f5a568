"""Finds cargo and rustc, and keeps the user's settings for other projects away from them."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass

from .errors import BuildError

OLDEST_RUST = (1, 89)

# Cargo and rustup read settings from the working folder and all above it.
WORKING_FOLDER = "/"

# Those for registries, proxies, linkers and the number of jobs stay.
IGNORED_VARIABLES = re.compile(
    r"RUSTC.*|.*RUSTFLAGS|(CARGO_)?MAKEFLAGS|MFLAGS|CARGO_(TARGET_DIR|INCREMENTAL|LOG)"
    r"|CARGO_(PROFILE|UNSTABLE|TERM|FEATURE|CFG)_.*|CARGO_BUILD_(?!JOBS).*"
)

HOW_TO_INSTALL = """Install it, with no need for root, by

    curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh

or by `conda install -c conda-forge rust`, and then call the kernel again. The ready-made calls need no Rust."""


@dataclass(frozen=True)
class Toolchain:
    cargo: str
    rustc: str
    version: str
    """All that `rustc -vV` prints: the release, the commit, the target and the version of LLVM."""
    target: str


def environment() -> dict[str, str]:
    variables = {name: value for name, value in os.environ.items() if not IGNORED_VARIABLES.fullmatch(name)}
    for name in ("CARGO_HOME", "RUSTUP_HOME"):
        if variables.get(name):
            variables[name] = os.path.abspath(variables[name])
    return variables


def find_program(name: str, *folders: str) -> str:
    found = shutil.which(name, path=os.pathsep.join(folders))
    if found is None:
        raise BuildError(f"building a kernel needs Rust, and `{name}` was not found. {HOW_TO_INSTALL}")
    return os.path.abspath(found)


def find_toolchain() -> Toolchain:
    """Runs rustc to learn its version, but not cargo."""
    # A notebook's PATH often lacks the folder that rustup installs to.
    of_rustup = os.path.join(os.environ.get("CARGO_HOME") or os.path.expanduser("~/.cargo"), "bin")
    cargo = find_program("cargo", *os.get_exec_path(), of_rustup)
    rustc = find_program("rustc", os.path.dirname(cargo), *os.get_exec_path(), of_rustup)
    try:
        answer = subprocess.run(
            [rustc, "-vV"],
            cwd=WORKING_FOLDER,
            env=environment(),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise BuildError(f"building a kernel needs Rust, and {rustc} fails: {error}\n{HOW_TO_INSTALL}") from None
    release = re.search(r"^release: (\d+)\.(\d+)", answer.stdout, re.MULTILINE)
    target = re.search(r"^host: (\S+)", answer.stdout, re.MULTILINE)
    if answer.returncode != 0 or not release or not target:
        cause = (answer.stderr or answer.stdout).strip()
        raise BuildError(f"building a kernel needs Rust, and {rustc} fails: {cause}\n{HOW_TO_INSTALL}")
    if (int(release[1]), int(release[2])) < OLDEST_RUST:
        raise BuildError(
            f"building a kernel needs Rust {OLDEST_RUST[0]}.{OLDEST_RUST[1]} or later, and {rustc} is "
            f"{release[1]}.{release[2]}. If it came from rustup, run `rustup update stable` and "
            f"`rustup default stable`. If not, a newer one must come first on PATH. {HOW_TO_INSTALL}"
        )
    return Toolchain(cargo, rustc, answer.stdout, target[1])
