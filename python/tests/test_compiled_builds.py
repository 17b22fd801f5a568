"""The cache of kernels, and how cargo is run.

One small kernel is built for real, several times. Elsewhere a script stands in for cargo, and hands out that library.
"""

import io
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import pytest
from pseudoverlet import _compiled
from pseudoverlet._compiled import BuildError, cache, cargo, progress, sources, supply, toolchain

SOURCE = """\
use pvl_export::export;
use pvl_runtime::prelude::*;

pvl_export::library!();

#[export(outputs = count)]
#[pair_kernel(cutoff = 1.5)]
fn near(_: Pair, _: &[f64; 2], _: &[f64; 2]) -> u32 {
    1
}

#[cfg(any(stray, debug_assertions))]
compile_error!("a stray setting has reached the build");
"""

PROGRAM = f"""
import pseudoverlet as pv
from pseudoverlet import _compiled
entry = _compiled.load({SOURCE!r}, title="near")
print(entry.run(pv.Search(), {{"position": [[0, 0], [1, 0], [2, 0]]}})["count"].tolist())
"""
ANSWER = "[1, 2, 1]\n"

RUSTC = """#!/bin/sh
echo "release: ${RELEASE:-1.90.0}"
echo "host: ${HOST:-some-target}"
"""

# It notes its start, and goes on when no file called `hold` is beside it.
CARGO = """#!{python} -S
import json, os, re, sys, time
here = os.path.dirname(__file__)
crate = re.search('name = "(.*)"', open(sys.argv[-1]).read())[1]
with open(here + "/runs", "a") as runs:
    print(os.getpid(), file=runs)
print("    Building [==>   ] 7/30: syn", end="\\r", file=sys.stderr, flush=True)
while os.path.exists(here + "/hold"):
    time.sleep(0.01)
package = os.environ.get("PACKAGE", "path+file://" + os.path.dirname(sys.argv[-1]))
report = dict(reason="compiler-artifact", package_id=package, target=dict(name=crate), filenames=[here + "/library"])
print(json.dumps(report))
print(os.environ.get("COMPLAINT", ""), file=sys.stderr)
sys.exit(101 if "COMPLAINT" in os.environ else 0)
"""


def start(**variables):
    package_folder = str(Path(_compiled.__file__).parents[2])
    program = f"import sys; sys.path.insert(0, {package_folder!r})\n{PROGRAM}"
    pipe = subprocess.PIPE
    return subprocess.Popen(
        [sys.executable, "-c", program], env=os.environ | variables, stdout=pipe, stderr=pipe, text=True
    )


def finish(process):
    """What a successful run has printed to standard error."""
    output, errors = process.communicate(timeout=600)
    assert (process.returncode, output) == (0, ANSWER), errors
    return errors


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def load_anew(source=SOURCE):
    """As a new process would."""
    supply._loaded.clear()
    supply.toolchain_key.cache_clear()
    return _compiled.load(source)


@pytest.fixture(autouse=True)
def own_memory(monkeypatch):
    monkeypatch.setattr(supply, "_loaded", {})
    yield
    supply.toolchain_key.cache_clear()


@pytest.fixture(scope="module")
def built():
    """The contents of the real library."""
    entry = _compiled.load(SOURCE)
    return Path(entry.library.file._name).read_bytes()


@dataclass
class Machine:
    tools: Path
    cache: Path

    def runs(self):
        """The process ids of cargo."""
        return [int(line) for line in (self.tools / "runs").read_text().split()]

    def libraries(self):
        return list((self.cache / "libraries").glob("*.so"))


@pytest.fixture
def machine(built, tmp_path, monkeypatch):
    """An empty cache, and scripts in place of Rust."""
    tools = tmp_path / "tools"
    tools.mkdir()
    for name, script in [("rustc", RUSTC), ("cargo", CARGO.format(python=sys.executable))]:
        (tools / name).write_text(script)
        (tools / name).chmod(0o700)
    (tools / "library").write_bytes(built)
    (tools / "runs").touch()
    monkeypatch.setenv("PATH", str(tools))
    monkeypatch.setenv("CARGO_HOME", str(tmp_path / "no cargo"))
    monkeypatch.setenv("PSEUDOVERLET_CACHE", str(tmp_path / "the cache"))
    yield Machine(tools, tmp_path / "the cache")
    (tools / "hold").unlink(missing_ok=True)


def test_real_builds_survive_kills_races_and_stray_settings(built, tmp_path, monkeypatch):
    library = Path(_compiled.load(SOURCE).library.file._name)
    root = library.parents[1]
    crate = cargo.CRATE_PREFIX + library.name.split("-")[0]
    library.unlink()
    killed = start()
    wait_until(lambda: any(root.glob(f"runtimes/*/target/*/*/deps/{crate}*.o")) or killed.poll() is not None)
    killed.kill()
    killed.communicate()

    (tmp_path / ".cargo").mkdir()
    (tmp_path / ".cargo/config.toml").write_text('[build]\nrustflags = ["--cfg=stray"]\ntarget = "wasm32-wasip1"\n')
    (tmp_path / "rust-toolchain.toml").write_text('[toolchain]\npath = "/nowhere"\n')
    stray = {
        "RUSTFLAGS": "--cfg=stray",
        "CARGO_ENCODED_RUSTFLAGS": "--cfg=stray",
        "CARGO_PROFILE_RELEASE_DEBUG_ASSERTIONS": "true",
        "CARGO_PROFILE_RELEASE_PANIC": "abort",
        "CARGO_BUILD_TARGET": "wasm32-wasip1",
        "CARGO_TARGET_DIR": str(tmp_path / "target"),
        "RUSTC": "/nowhere",
        "RUSTC_WRAPPER": "/nowhere",
    }
    monkeypatch.chdir(tmp_path)
    printed = [finish(process) for process in [start(**stray), start(**stray)]]
    assert sum("near: building\n" in errors for errors in printed) == 1
    assert library.read_bytes() == built
    assert not (tmp_path / "target").exists()
    assert not any(root.glob(f"runtimes/*/target/**/*{crate}*"))


def test_rustc_s_errors_come_with_their_lines(built):
    with pytest.raises(BuildError, match="no_such_name") as caught:
        _compiled.load(SOURCE.replace("    1\n", "    no_such_name\n"))
    assert {(each.line, each.column, each.code) for each in caught.value.messages} == {(9, 5, "E0425")}


def test_a_cached_kernel_needs_neither_cargo_nor_rustc(machine):
    assert "near: building" in finish(start())
    assert finish(start()) == ""
    assert finish(start(PATH="")) == ""
    assert finish(start(RELEASE="1.70.0")) == ""
    assert len(machine.runs()) == 1


def test_the_key_follows_the_toolchain(machine, monkeypatch):
    load_anew()
    monkeypatch.setenv("RELEASE", "1.91.0")
    load_anew()
    monkeypatch.setenv("HOST", "another-target")
    load_anew()
    monkeypatch.setenv("RUSTFLAGS", "-Ctarget-cpu=native")
    load_anew()
    assert len(machine.runs()) == len(machine.libraries()) == 3


def test_the_key_follows_pvl_s_sources_and_the_flags(tmp_path, monkeypatch):
    own = sources.own_sources()
    for name, contents in own.files.items():
        cargo.write_if_changed(tmp_path / name, contents)
    monkeypatch.setattr(supply, "own_sources", lambda: sources.Sources.read(tmp_path))
    key = supply.runtime_key.__wrapped__
    keys = [key()]
    assert keys == [supply.runtime_key()]
    for name in ["Cargo.lock", "pvl-macros/Cargo.toml", "pvl-runtime/src/simd/avx.rs", "pvl-export/src/lib.rs"]:
        (tmp_path / name).write_bytes(own.files[name] + b"\n")
        keys.append(key())
    monkeypatch.setattr(supply, "RECIPE", (*cargo.RECIPE, "-Cother"))
    assert len({*keys, key()}) == 6


def test_the_oldest_rust_is_that_of_the_sources():
    oldest = "{}.{}".format(*toolchain.OLDEST_RUST)
    assert f'rust-version = "{oldest}"' in sources.own_sources().files["Cargo.toml"].decode()


def test_without_rust_the_message_says_how_to_get_it(machine, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(BuildError, match=r"(?s)`cargo` was not found.*rustup\.rs"):
        load_anew()
    # It is found where rustup has put it, with no new PATH and no new process.
    shutil.copytree(machine.tools, Path(os.environ["CARGO_HOME"], "bin"))
    monkeypatch.setenv("RELEASE", "1.88.0")
    with pytest.raises(BuildError, match=r"needs Rust 1\.89 or later.* is 1\.88.*rustup update"):
        _compiled.load(SOURCE)
    monkeypatch.setenv("RELEASE", "unknown")
    with pytest.raises(BuildError, match=r"(?s)rustc fails.*rustup\.rs"):
        _compiled.load(SOURCE)
    monkeypatch.delenv("RELEASE")
    assert _compiled.load(SOURCE).name == "near"


@pytest.mark.parametrize(
    ("variable", "value", "words"),
    [
        ("COMPLAINT", "error: linker `cc` not found", "install gcc"),
        ("COMPLAINT", "error: failed to download `syn`", "(?s)`syn`.*a machine with a network"),
        ("PACKAGE", "path+file:///elsewhere/rayon#1.11.0", "elsewhere/rayon.*`patch`"),
    ],
)
def test_a_failed_build_names_its_cause_and_leaves_nothing(machine, monkeypatch, variable, value, words):
    monkeypatch.setenv(variable, value)
    with pytest.raises(BuildError, match=words):
        load_anew()
    assert machine.libraries() == []
    monkeypatch.delenv(variable)
    assert load_anew().name == "near"


def test_racing_processes_and_threads_build_once(machine):
    (machine.tools / "hold").touch()
    processes = [start() for _ in range(3)]
    with ThreadPoolExecutor(3) as pool:
        entries = [pool.submit(_compiled.load, SOURCE) for _ in range(3)]
        # Each is now building or waiting.
        assert all(process.stderr.readline().startswith("pseudoverlet: near: ") for process in processes)
        (machine.tools / "hold").unlink()
        assert len({entry.result().library for entry in entries}) == 1
    for process in processes:
        finish(process)
    assert len(machine.runs()) == len(machine.libraries()) == 1


def held_build(machine):
    (machine.tools / "hold").touch()
    process = start()
    wait_until(machine.runs)
    return process


def test_the_cargo_of_a_killed_python_is_waited_for(machine):
    killed = held_build(machine)
    killed.kill()
    killed.communicate()
    assert machine.libraries() == []
    next_one = start()
    assert "waiting for another build" in next_one.stderr.readline()
    assert len(machine.runs()) == 1
    (machine.tools / "hold").unlink()
    finish(next_one)


@pytest.mark.parametrize("victim", ["python", "cargo"])
def test_an_interrupted_build_leaves_no_cargo_and_no_lock(machine, victim):
    process = held_build(machine)
    [cargo_id] = machine.runs()
    if victim == "python":
        process.send_signal(signal.SIGINT)
    else:
        os.kill(cargo_id, signal.SIGKILL)
    assert ("KeyboardInterrupt" if victim == "python" else "ended by signal 9") in process.communicate()[1]
    with pytest.raises(ProcessLookupError):
        os.kill(cargo_id, 0)
    (machine.tools / "hold").unlink()
    assert "waiting" not in finish(start())


def test_a_damaged_or_deleted_cache_is_made_again(machine, built):
    finish(start())
    [library] = machine.libraries()
    library.write_bytes(built[: len(built) // 2])
    (machine.cache / "libraries/staged").write_bytes(b"what a killed process has left")
    finish(start())
    assert os.listdir(library.parent) == [library.name]
    shutil.rmtree(machine.cache)
    finish(start())
    assert len(machine.runs()) == 3


def test_the_cache_is_private_under_any_umask(machine):
    before = os.umask(0)
    try:
        load_anew()
    finally:
        os.umask(before)
    for path in [machine.cache, *machine.cache.iterdir(), *machine.libraries(), *machine.cache.glob("runtimes/*")]:
        assert path.stat().st_mode & 0o077 == 0, path


@pytest.mark.parametrize("place", ["..", ".", "libraries", "runtimes", "libraries/*.so"])
@pytest.mark.parametrize("fault", ["can be written by other users", "belongs to another user"])
def test_nothing_is_loaded_that_another_user_could_have_written(machine, monkeypatch, place, fault):
    load_anew()
    [path] = machine.libraries() if "*" in place else [(machine.cache / place).resolve()]
    if "written" in fault:
        path.chmod(0o707)
    elif os.geteuid() == 0:
        os.chown(path, 12345, -1)
    else:
        pytest.skip("only root can give a file away")
    monkeypatch.setattr(supply, "Library", None)
    with pytest.raises(BuildError, match=f"{path} {fault}"):
        load_anew()


def test_a_link_in_the_cache_is_refused(machine):
    load_anew()
    [library] = machine.libraries()
    library.unlink()
    library.symlink_to(machine.tools / "library")
    with pytest.raises(BuildError, match="symbolic link"):
        load_anew()


def test_a_cache_that_cannot_be_made_names_the_variable(machine, monkeypatch):
    monkeypatch.setenv("PSEUDOVERLET_CACHE", str(machine.tools / "library" / "cache"))
    with pytest.raises(BuildError, match="PSEUDOVERLET_CACHE"):
        load_anew()


def test_what_was_used_longest_ago_makes_room(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MOST_LIBRARY_BYTES", 300)
    kept = cache.Cache(tmp_path / "cache")
    keys = [cache.digest([str(number)]) for number in range(5)]
    (kept.libraries / "notes").write_bytes(bytes(1000))
    for age, key in enumerate(keys[:3]):
        for path in (kept.store(key, key, bytes(100)), kept.runtime(key)):
            os.utime(path, (age, age))
    assert kept.find(keys[0], None) and kept.runtime(keys[0])
    kept.store(keys[3], keys[3], bytes(100))
    kept.runtime(keys[3])
    assert [kept.find(key, key) is not None for key in keys] == [True, False, True, True, False]
    assert set(os.listdir(kept.runtimes)) == {keys[0], keys[2], keys[3]}
    assert (kept.libraries / "notes").exists()


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.mark.parametrize("kind", [Terminal, Notebook])
def test_the_first_build_shows_its_steps_on_one_line(machine, monkeypatch, kind):
    screen = kind()
    monkeypatch.setattr(sys, "stderr", screen)
    (machine.tools / "hold").touch()
    with ThreadPoolExecutor(1) as pool:
        entry = pool.submit(_compiled.load, SOURCE, title="near")
        wait_until(lambda: "step 7 of 30" in screen.getvalue() or entry.done())
        (machine.tools / "hold").unlink()
        entry.result()
    *earlier, last = screen.getvalue().split("\r")
    assert "step 7 of 30" in earlier[-1] and "\n" not in "".join(earlier)
    assert last.startswith("pseudoverlet: near: ready") and len(last) > len(earlier[-1])


def test_progress_needs_no_standard_error(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    shown = progress.Progress("near")
    shown.show("building")
    assert shown.shown == "pseudoverlet: near: building"
