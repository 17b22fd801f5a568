"""Ctrl-C, threads and forks. Each case has a process of its own, so that one that hangs fails."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pseudoverlet as pv
import pytest
from scipy.spatial import KDTree

# Enough for a search to use its threads.
POINTS = np.random.default_rng(1).uniform(0, 20, (3000, 3))
# All their pairs would take hours.
CROWD = np.random.default_rng(2).uniform(0, 1, (300_000, 3))
ENDLESS = 20.0


def check(search, cutoff=1.0):
    tree = KDTree(POINTS, boxsize=20)
    assert search.pair_counts(POINTS, [0, cutoff]).tolist() == [len(tree.query_pairs(cutoff))]


def endless_call(search):
    search.pair_counts(CROWD, [0, ENDLESS], other=np.tile(CROWD, (3, 1)))


def press_ctrl_c_soon():
    """The timer's thread runs only if the call has released the GIL."""
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()


def ctrl_c_stops_a_call_and_the_search_goes_on(search):
    spring = pv.Tabulated(0, ENDLESS, [1, 0], [0, 0])
    for call in endless_call, lambda search: search.run(spring, CROWD):
        press_ctrl_c_soon()
        with pytest.raises(KeyboardInterrupt):
            call(search)
        check(search)


def a_handler_may_search_and_only_its_exception_stops_a_call(search):
    signals = []

    def handler(*_):
        check(search)
        signals.append(None)
        if len(signals) == 3:
            raise TimeoutError
        press_ctrl_c_soon()

    signal.signal(signal.SIGINT, handler)
    press_ctrl_c_soon()
    with pytest.raises(TimeoutError):
        endless_call(search)
    check(search)


def run_forked(work):
    child = multiprocessing.get_context("fork").Process(target=work)
    child.start()
    child.join(30)
    child.kill()
    assert child.exitcode == 0


def a_child_and_its_child_use_the_search(search):
    def in_child():
        check(search, 1.1)
        check(pv.Search(20, threads=3))
        run_forked(lambda: check(search, 1.2))

    check(search)
    run_forked(in_child)
    check(search)


def a_fork_while_another_thread_is_in_a_call(search):
    check(search)
    threading.Thread(target=endless_call, args=(search,), daemon=True).start()
    while search._idle[None]:
        os.sched_yield()
    run_forked(lambda: check(search))
    check(search)


def threads_share_one_search(search):
    with ThreadPoolExecutor(3) as executor:
        list(executor.map(lambda cutoff: check(search, cutoff), np.linspace(0.5, 1.5, 30)))


CASES = [
    ctrl_c_stops_a_call_and_the_search_goes_on,
    a_handler_may_search_and_only_its_exception_stops_a_call,
    a_child_and_its_child_use_the_search,
    a_fork_while_another_thread_is_in_a_call,
    threads_share_one_search,
]


@pytest.mark.skipif(os.name != "posix", reason="not run: it needs fork and signals")
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("case", [case.__name__ for case in CASES])
def test_in_a_process(case, threads):
    command = [sys.executable, "-W", "ignore::DeprecationWarning", __file__, case, str(threads)]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert (ended.returncode, ended.stderr) == (0, "")


def test_results_do_not_depend_on_the_threads():
    one, three = (pv.Search(20, threads=threads).run(pv.LennardJones(1, 0.1, 2), POINTS) for threads in (1, 3))
    assert one.energy == three.energy and np.array_equal(one.forces, three.forces)


if __name__ == "__main__":
    # A shell's background job inherits a disposition to ignore it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    globals()[sys.argv[1]](pv.Search(20, threads=int(sys.argv[2])))
