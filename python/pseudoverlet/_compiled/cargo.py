"""Builds one kernel's crate with cargo, in the folder of a runtime.

    sources/   a copy of pvl's, which no upgrade or edit changes during a build
    kernel/    the crate of the kernel that is being built
    target/    cargo's, where only the dependencies stay
"""

import os
import re
import shutil
import signal
import subprocess
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from .errors import BuildError
from .progress import Progress
from .reports import Report, failure, read_reports, steps_done
from .sources import Sources
from .toolchain import WORKING_FOLDER, Toolchain, environment

CRATE_PREFIX = "pvlk_"
SECONDS_BETWEEN_LOOKS = 0.05

MANIFEST = """\
[package]
name = "{crate}"
edition = "2024"

[lib]
path = "lib.rs"
crate-type = ["cdylib"]

[dependencies]
pvl-export = {{ path = "../sources/pvl-export", default-features = false }}
pvl-runtime = {{ path = "../sources/pvl-runtime" }}

# A cargo config may change `release`, but knows nothing of this one.
[profile.pseudoverlet]
inherits = "release"
opt-level = 3
debug = false
lto = false
panic = "unwind"
incremental = false

[workspace]
"""

# They come last on rustc's command line, so they hold whatever a config sets for single packages.
FLAGS = (
    "-Copt-level=3",
    "-Ccodegen-units=16",
    "-Cdebuginfo=0",
    "-Cdebug-assertions=off",
    "-Coverflow-checks=off",
    "-Cstrip=debuginfo",
    "-Awarnings",
)

# It follows the kernel's source, whose lines keep their numbers.
EPILOGUE = "\npvl_export::__hosted!();\n"

RECIPE = (MANIFEST, EPILOGUE, *FLAGS)
"""All that this module adds to a build."""


def write_if_changed(path: Path, contents: bytes) -> None:
    """Cargo rebuilds whatever has a new time."""
    with suppress(FileNotFoundError):
        if path.read_bytes() == contents:
            return
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(contents)


@dataclass(frozen=True)
class Build:
    folder: Path
    sources: Sources
    toolchain: Toolchain
    crate: str
    lock: int
    """Cargo inherits this descriptor. If Python is killed, the next build waits until that cargo has ended."""
    progress: Progress

    @property
    def project(self) -> Path:
        return self.folder / "kernel"

    @property
    def products(self) -> Path:
        return self.folder / "target" / self.toolchain.target / "pseudoverlet"

    def run(self, source: str) -> bytes:
        """The shared library."""
        self.write_crate(source)
        try:
            status = self.run_cargo()
            reports = read_reports(self.project / "reports")
            if status != 0:
                raise failure(self.crate, reports, self.project / "log", status)
            built = [report for report in reports if report["reason"] == "compiler-artifact"]
            self.check_packages(built)
            [library] = [report["filenames"][0] for report in built if report["target"]["name"] == self.crate]
            return Path(library).read_bytes()
        finally:
            self.remove_products()

    def write_crate(self, source: str) -> None:
        for name, contents in self.sources.files.items():
            write_if_changed(self.folder / "sources" / name, contents)
        shutil.rmtree(self.project, ignore_errors=True)
        self.remove_products()
        write_if_changed(self.project / "Cargo.toml", MANIFEST.format(crate=self.crate).encode())
        write_if_changed(self.project / "Cargo.lock", self.sources.files["Cargo.lock"])
        write_if_changed(self.project / "lib.rs", (source + EPILOGUE).encode())

    def remove_products(self) -> None:
        """Those of any kernel, since a build that was killed leaves its own."""
        for path in [*self.products.glob(f"*{CRATE_PREFIX}*"), *self.products.glob(f"*/*{CRATE_PREFIX}*")]:
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            else:
                path.unlink(missing_ok=True)

    def variables(self) -> dict[str, str]:
        """Each of these takes precedence over a cargo config."""
        # Without this flag, Rust makes no shared library for musl.
        of_target = ["-Ctarget-feature=-crt-static"] if "musl" in self.toolchain.target else []
        return environment() | {
            "RUSTC": self.toolchain.rustc,
            "RUSTC_WRAPPER": "",
            "RUSTC_WORKSPACE_WRAPPER": "",
            "CARGO_ENCODED_RUSTFLAGS": "\x1f".join([*FLAGS, *of_target]),
            "CARGO_INCREMENTAL": "0",
            "CARGO_TARGET_DIR": str(self.folder / "target"),
            "CARGO_BUILD_BUILD_DIR": str(self.folder / "target"),
            "CARGO_TERM_COLOR": "never",
            "CARGO_TERM_QUIET": "false",
            "CARGO_TERM_VERBOSE": "false",
            "CARGO_TERM_PROGRESS_WHEN": "always",
            "CARGO_TERM_PROGRESS_WIDTH": "80",
        }

    def run_cargo(self) -> int:
        is_first = not any(self.products.glob("**/libpvl_export-*.rlib"))
        stage = "building, with the runtime" if is_first else "building"
        self.progress.show(stage)
        command = [self.toolchain.cargo, "build", "--profile=pseudoverlet", "--message-format=json"]
        command += ["--target", self.toolchain.target, "--manifest-path", str(self.project / "Cargo.toml")]
        with open(self.project / "reports", "wb") as reports, open(self.project / "log", "wb") as log:
            cargo = subprocess.Popen(
                command,
                cwd=WORKING_FOLDER,
                env=self.variables(),
                stdin=subprocess.DEVNULL,
                stdout=reports,
                stderr=log,
                pass_fds=[self.lock],
                start_new_session=True,
                umask=0o077,
            )
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    return cargo.wait(SECONDS_BETWEEN_LOOKS)
                self.progress.show(stage, steps_done(self.project / "log") if is_first else "")
        finally:
            # After Ctrl-C, or if cargo alone was killed, no rustc may go on writing.
            if cargo.returncode is None or cargo.returncode < 0:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(cargo.pid, signal.SIGKILL)
                cargo.wait()

    def check_packages(self, built: list[Report]) -> None:
        """No setting overrides the `patch` or `paths` of a cargo config, so their use is refused."""
        lock_file = self.sources.files["Cargo.lock"].decode()
        locked = re.findall(r'name = "(.*)"\s+version = "(.*)"\s+source = "(.*)"', lock_file)
        known = {f"{source}#{name}@{version}" for name, version, source in locked}
        for package in (unquote(report["package_id"]) for report in built):
            if package not in known and not package.startswith(f"path+file://{self.folder}/"):
                raise BuildError(
                    f"cargo has used {package}, which is not among pseudoverlet's locked dependencies. Remove the "
                    "`patch` or `paths` from your cargo config, or set CARGO_HOME to a folder without one."
                )
