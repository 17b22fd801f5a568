"""Where a function is found, when it is translated again, and what its Rust is like. None of this needs a build."""

import copy
import os
import pickle
import subprocess
import sys
import textwrap

import numpy as np
import pseudoverlet as pv
import pytest
from kernel_cases import gas, module_of
from pseudoverlet import _kernel

PARTICLES = gas(np.random.default_rng(0))
POWER = 2
WEIGHTS = [1.0, 2.0]
TABLE = np.ones(3)
SCRIPT = """
import pseudoverlet as pv

@pv.pair_kernel(cutoff=lambda i, j: 2 * i.h)
def kernel(pair, i, j):
    return sum(0.125 * x for x in pair.d) if j.h in {1, 2} else None

print(kernel.rust({"position": [[0, 0, 0]], "h": [1.0]}))
"""


@pv.pair_kernel(cutoff=1.0)
def scaled(pair, i, j, scale=1):
    """Has a docstring."""
    return 2 * scale * j.q * WEIGHTS[1] * TABLE[j.kind] * pair.r**POWER if scale > 0 else 0


def python(*arguments, **keywords):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=environment, **keywords)


def test_a_command_line():
    assert "0.125" in python("-c", SCRIPT, "-c", "more").stdout


def test_ipython():
    interactive = pytest.importorskip("IPython.core.interactiveshell", reason="not run: IPython is not installed")
    shell = interactive.InteractiveShell()
    shell.run_cell("%precision 3\n" + SCRIPT).raise_error()
    shell.run_cell(SCRIPT.replace("0.125", "0.375")).raise_error()
    assert "0.375" in shell.user_ns["kernel"].rust(PARTICLES)


def test_no_source():
    with pytest.raises(pv.TranslationError, match="cannot be found.*define it in a file"):
        exec(SCRIPT, {})
    assert "cannot be found" in python("-", input=SCRIPT).stderr


def test_a_file_that_has_changed(tmp_path):
    text = "def make():\n    return lambda pair, i, j: pair.r + 1\n"
    module = module_of(text, tmp_path / "edited.py")
    (tmp_path / "edited.py").write_text(text.replace("+", "- 1 +"))
    with pytest.raises(pv.TranslationError, match="has changed"):
        pv.pair_kernel(cutoff=1)(module.make())


def test_lambdas_on_one_line():
    rules = [lambda i, j: i.h, lambda i, j: j.h, lambda i, j: 2 * i.h, lambda i, j: 2 + i.h, lambda j, i: i.h + 3]
    parts = ["i.h", "j.h", "2.0 * i.h", "2.0 + i.h", "j.h + 3.0"]
    for rule, part in zip(rules, parts, strict=True):
        assert f"{{\n    {part}\n}}" in pv.pair_kernel(cutoff=rule)(lambda pair, i, j: 1).rust(PARTICLES)


def test_it_is_like_a_function():
    assert pickle.loads(pickle.dumps(scaled)) is scaled is copy.deepcopy(scaled)
    assert (scaled.__name__, scaled.__doc__) == ("scaled", "Has a docstring.")
    assert scaled(pv.Pair([3, 4]), None, None, scale=0) == 0


def test_an_error_pickles():
    with pytest.raises(pv.TranslationError) as raised:
        scaled.rust({"position": PARTICLES["position"]})
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_values_need_no_translation(monkeypatch):
    source = scaled.rust(PARTICLES, scale=1.5)
    monkeypatch.setattr(_kernel, "translate", None)
    monkeypatch.setitem(globals(), "TABLE", np.arange(3.0))
    assert scaled.rust(gas(np.random.default_rng(1), 7), scale=np.float32(2)) is source


def test_integers_that_are_meant_as_floats_share_a_build():
    source = scaled.rust(PARTICLES, scale=1.5)
    assert scaled.rust(PARTICLES) == scaled.rust(PARTICLES | {"q": PARTICLES["n"]}, scale=10**12) == source


def test_outer_names_are_read_at_each_call(monkeypatch):
    assert "powi(2)" in scaled.rust(PARTICLES)
    monkeypatch.setitem(globals(), "POWER", -6)
    monkeypatch.setitem(globals(), "WEIGHTS", [1.0, 2.5])
    assert "powi(-6)" in scaled.rust(PARTICLES)
    WEIGHTS[1] = 7.25
    assert "7.25" in scaled.rust(PARTICLES)

    depth = 1.25
    closure = pv.pair_kernel(cutoff=1)(lambda pair, i, j: depth * pair.r)
    assert "1.25" in closure.rust(PARTICLES)
    depth = 1.75
    assert "1.75" in closure.rust(PARTICLES)


def test_a_helper_that_is_replaced_in_a_list():
    def term(factor):
        return pv.lanewise(lambda r: factor * r)

    terms = [None]
    kernel = pv.pair_kernel(cutoff=1)(lambda pair, i, j: sum(each(pair.r) for each in terms))
    for factor in range(200):
        terms[0] = term(factor + 0.25)
        assert f" {factor}.25 * " in kernel.rust(PARTICLES)


def test_no_text_of_pythons_reaches_the_rust():
    class Sly(float):
        def __repr__(self):
            return "danger()"

    number = Sly(2.5)

    def kernel(pair, i, j, mode):
        """*/ danger() /*"""
        assert pair.r > 0, '"); danger(); ("'
        return number * pair.r if mode == "danger()" else 0.0

    kernel.__name__ = "f() {} fn g"
    source = pv.pair_kernel(cutoff=1)(kernel).rust(PARTICLES, mode="danger()")
    assert "danger" not in source and "fn f_fn_g(" in source and "2.5 * pair.r" in source


def test_a_difference_of_positions_is_warned_of():
    with pytest.warns(UserWarning, match="use `pair.d`"):
        pv.pair_kernel(cutoff=1)(lambda pair, i, j: i.position - j.position).rust(PARTICLES)


def test_a_position_in_a_potential_is_warned_of():
    with pytest.warns(UserWarning, match="exerts no force"):
        pv.pair_potential(cutoff=1)(lambda pair, i, j: i.position[2] + j.position[2]).rust(PARTICLES)


@pytest.mark.parametrize("index", [-1, 2**32 + 1, 1 - 2**32])
def test_a_constant_bin_that_is_out_of_range_stays_so(index):
    assert "Bin(2147483647_usize)" in pv.pair_kernel(cutoff=1, bins=4)(lambda pair, i, j: pv.Bin(index)).rust(PARTICLES)


def test_the_rust_is_what_one_would_write():
    @pv.pair_kernel(cutoff=lambda i, j: i.h)
    def density(pair, i, j, scale):
        norm = scale / i.h**3
        q = pair.r / i.h
        if q < 0.5:
            weight = 1 - 6 * q * q * (1 - q)
        else:
            weight = 2 * (1 - q) ** 3
        return norm * j.q * weight

    expected = """\
        #[pair_kernel(cutoff = target_reach(i))]
        fn density(pair: Pair<f32, 3>, i: &Point, j: &Point, scale: f32) -> f32 {
            let norm = scale / i.h.powi(3);
            let q = pair.r / i.h;
            let weight = if q < 0.5 {
                1.0 - 6.0 * q * q * (1.0 - q)
            } else {
                2.0 * (1.0 - q).powi(3)
            };
            norm * j.q * weight
        }
        """
    assert density.rust(PARTICLES, scale=1, precision="f32").endswith(textwrap.dedent(expected))


def test_f32_kernels_keep_their_integers_narrow():
    @pv.pair_kernel(cutoff=1.0, bins=8, precision="f32")
    def kernel(pair, i, j, table, shift):
        steps = 0
        while steps < j.n:
            steps += 1
        k = int(pair.r * 8)
        value = table[i.kind, k + 1] * (j.n * j.kind + shift) + steps + pair.link + (pair.i < pair.j)
        return value, 1, pv.Bin(k)

    assert "i64" not in kernel.rust(PARTICLES, table=np.ones((3, 9)), shift=3)
