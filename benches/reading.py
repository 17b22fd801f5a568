"""Times pvl and numpy.loadtxt on the same million-row files.

Usage: cargo build --release && python3 benches/reading.py [PATH_OF_PVL]

pvl's time is that of the whole process less the search that it reports, so it includes starting up.
NumPy's is the call alone. Both use one thread, and take turns so that they meet the same load.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy

ROWS = 1_000_000
ROUNDS = 5


def time_pvl(program: str, path: Path) -> float:
    command = [program, "pairs", str(path), "--edges", "0,0.1", "--threads", "1", "--json"]
    start = time.perf_counter()
    output = subprocess.check_output(command)
    elapsed = time.perf_counter() - start
    report = json.loads(output)
    assert report["particles"] == ROWS
    return elapsed - float(report["seconds"])


def time_numpy(path: Path, options: dict[str, Any]) -> float:
    start = time.perf_counter()
    positions = numpy.loadtxt(path, **options)
    elapsed = time.perf_counter() - start
    assert positions.shape == (ROWS, 3)
    return elapsed


def main() -> None:
    program = sys.argv[1] if len(sys.argv) > 1 else "target/release/pvl"
    positions = numpy.random.default_rng(1).uniform(0, 100, (ROWS, 3)).tolist()
    table = {"delimiter": ",", "skiprows": 1}
    cases = [
        ("17-digits.csv", "x,y,z\n", "%.17g,%.17g,%.17g\n", table),
        ("6-decimals.csv", "x,y,z\n", "%.6f,%.6f,%.6f\n", table),
        ("6-decimals.xyz", f"{ROWS}\nargon\n", "Ar %12.6f %12.6f %12.6f\n", {"skiprows": 2, "usecols": (1, 2, 3)}),
    ]
    print(f"{'file':16}{'pvl, s':>10}{'NumPy, s':>10}{'ratio':>8}   (NumPy {numpy.__version__})")
    with tempfile.TemporaryDirectory() as folder:
        for name, header, row, options in cases:
            path = Path(folder, name)
            path.write_text(header + "".join(row % tuple(position) for position in positions))
            rounds = [(time_pvl(program, path), time_numpy(path, options)) for _ in range(ROUNDS)]
            ours, theirs = map(min, zip(*rounds, strict=True))
            print(f"{name:16}{ours:10.3f}{theirs:10.3f}{theirs / ours:8.2f}")


if __name__ == "__main__":
    main()
