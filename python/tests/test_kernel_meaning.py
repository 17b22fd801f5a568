"""A kernel computes what its function does. Each has many cases, since each takes a build."""

import math
from math import inf, nan

import numpy as np
import pseudoverlet as pv
import pytest
from kernel_cases import assert_as_in_python, every_choice, run_cases


@pv.pair_kernel(cutoff=1.0)
def integers(pair, i, j):
    a, b = j.a, j.b
    n = abs(b) % 5
    hashed = (a * 0x85EBCA6B * 0xC2B2AE35 + b) & 0xFFFFFFFF
    whole = [
        *divmod(a, b),
        i.a // i.b + i.a % i.b,
        a // 4 + a % 8,
        a // 3 + a % 7 + a // -3 + a % -7,
        a * b - a,
        b**2 + (-1) ** n + 3**n,
        (a >> 2) + (a >> n) + (a >> 70) + (b << 3) + (b << n),
        (a & b) + (a | 5) + (a ^ b) + ~a,
        hashed ^ hashed >> 13,
        min(a, b, 3) + max(a, -b) + abs(a),
        (a < b) + (a == b) + True,
        -8 < a <= b != 7,
        (a and b) + (a or b) + (not a),
        (a > 0) & (b > 0) | (a == 0),
        a in (0, 7, -1) and b not in {2, 3},
        a in range(-8, 8, 3),
        ({a, b} == {7, 1}) + 2 * ({a, b} in ({-1}, {0, 2})),
    ]
    return whole, [a / b, b**-2, b ** (n - 2), 2 ** (b % 7 - 3), 1.5**n, a * b * a * b * 1.0, math.atan2(-a, -1)]


def test_integers():
    cases = every_choice(a=[0, 1, -1, 7, -7, -8, 2**31, -(2**40) - 3], b=[1, -1, 2, -3, 7, 40000])
    assert_as_in_python(integers, cases)


@pv.lanewise
def finite(x):
    """Shows NaN, the infinities and the sign of zero in a sum."""
    if math.isnan(x):
        return 777.0
    return math.copysign(888.0 if math.isinf(x) else 999.0 if x == 0 else x, x)


@pv.pair_kernel(cutoff=1.0)
def floats(pair, i, j):
    x, y = j.x, j.y
    special = [min(x, y), max(x, y), min(y, x, 1), np.minimum(x, y), np.maximum(x, y), np.fmin(x + 1, y), np.sign(x)]
    special += [x or y, x and y, x if x else -1, np.clip(x, -1, 2)]
    tests = [not x < y, x != x, 0 < x < y, bool(x), math.isfinite(x)]
    if not (math.isfinite(x) and abs(y) > 0):
        return [finite(each) for each in special], tests, [0] * 4, [0.0] * 8
    whole = [round(x), int(x), math.floor(x), math.ceil(x)]
    rest = [x // y, x % y, i.x % i.y, math.fmod(x, y), float(round(x)), x**3, (abs(x) + 1) ** -0.5, 2**x]
    return [finite(each) for each in special], tests, whole, [finite(each) for each in rest]


def test_floats():
    x = [0.0, -0.0, 0.5, -0.5, 1.0, 1.5, 2.5, -2.5, -6.0, -1e-20, inf, -inf, nan]
    with np.errstate(all="ignore"):
        assert_as_in_python(floats, every_choice(x=x, y=[0.1, -0.1, 2.0, -3.0, inf, nan]))


@pv.lanewise
def first_factor(n, start=2):
    for factor in range(start, n):
        if n % factor == 0:
            return factor


@pv.lanewise
def collatz(n):
    steps = 0
    while True:
        if n <= 1:
            return steps
        n = 3 * n + 1 if n % 2 else n // 2
        steps += 1


@pv.pair_kernel(cutoff=1.0)
def control(pair, i, j, terms):
    n, x = j.n, j.x
    mixed = 1
    if x > 0:
        mixed = x
    total = 0
    for k in range(n + 1):
        if k == 2:
            continue
        if k > 5:
            break
        total += k * x
    else:
        total -= 100
    a, b = 0, 1
    for _ in range(n):
        a, b = b, a + b
    best = None
    for at, (term, step) in enumerate(zip(terms, range(n, -3, -2), strict=False), 1):
        if at > 1:
            total += term * previous  # noqa: F821
        previous = step  # noqa: F841
        if best is None or term * x < best:
            best = term * x
    horner = 0.0
    for term in reversed(terms):
        horner = horner * x + term
    match n:
        case 0 | 1:
            label = 10
        case 2 if x > 0:
            label = 20
        case _:
            label = 30
    factor = first_factor(n)
    whole = [k, a, label, collatz(n), factor or -1, any(t > n for t in terms), sum(k * k for k in range(n) if k != 3)]
    return whole, [mixed // 2, total, best, horner, max(terms[1 : n + 2]), sum(terms[-2:]), math.prod((x, n, 2))]


def test_control_flow():
    cases = every_choice(n=[0, 1, 2, 5, 6, 9, 27], x=[-1.5, 0.0, 2.5])
    assert_as_in_python(control, cases, terms=np.array([3.0, -1.0, 4.0, 1.5, -5.0]))
    assert_as_in_python(control, cases, terms=np.linspace(-1, 1, 70) ** 3 / 100)


AXIS = np.array([0.0, 0.6, 0.8])
SCALES = (1.0, 0.0, 0, 0.5)
SETTINGS = {"power": 2}
KNOTS = np.array([-1.0, -0.5, 0.0, 0.2, 1.0])


class Model:
    depth = 3.0

    @pv.lanewise
    def energy(self, r):
        return self.depth * r


MODEL = Model()


@pv.lanewise
def unit_and_length(v):
    length = np.linalg.norm(v)
    return v / length, length


@pv.pair_kernel(cutoff=1.0)
def arrays(pair, i, j, table, rows, mode="plain", shift=None):
    k = j.k
    unit, length = unit_and_length(pair.d)
    m = np.outer(unit, j.v) + 2 * np.eye(3)
    built = np.zeros(3)
    built[k] = length
    built += np.cross(AXIS, j.v)
    for step in range(k + 4):
        built[step % 3] -= step
    first, *_, last = rows[k]
    if mode == "other" or shift is not None:
        return None
    numbers = [
        table[i.k, k, -1] + table[k][i.k][0] + table[k, k, k % 2] + len(table) + table.shape[2],
        first - last + rows[i.k] @ j.v + SCALES[k] + j.v[k] ** SETTINGS["power"],
        np.linalg.det(m) + np.trace(m) + m[k, 1] + m.T[0].dot(unit) + m[:, 2].sum() + sum(j.v[1:]),
        np.interp(j.v[0], KNOTS, rows[:, 0]) + np.searchsorted(KNOTS, k) + np.polyval(table[0, 0], j.v)[1],
        np.cos(np.arange(3) * length) @ np.linspace(0, 1, 3) + MODEL.energy(length),
        np.linalg.solve(np.diag(np.diag(m)), np.concatenate([unit[1:], [k]])).sum(),
        np.where(j.v > 0, j.v, 0).max() + np.any(j.v > 1) + math.hypot(*j.v) + math.log(length, 3),
    ]
    return numbers, built, np.linalg.inv(m) @ np.exp(-(j.v**2)), sum(row * k for row in rows)


def test_arrays_and_tables(random):
    cases = every_choice(k=[0, 1, 2, -1, -3], v=random.normal(size=(3, 3)).tolist())
    assert_as_in_python(arrays, cases, table=random.normal(size=(3, 4, 2)), rows=random.normal(size=(5, 3)))


@pv.pair_kernel(cutoff=1.0)
def failing(pair, i, j, table):
    assert j.case != 0, "the case is zero"
    if j.case == 1:
        return table[j.n, 0]
    if j.case == 2:
        return table[0, j.n]
    if j.case == 3:
        return 7 // j.n
    if j.case == 4:
        return j.n**40 % 10
    if j.case == 5:
        return int(j.x) % 2
    if j.case == 6:
        for k in range(j.n):  # noqa: B007
            pass
        return k
    if j.case == 7:
        return first_factor(j.n) + 1
    if j.case == 8:
        raise KeyError("eight")
    if j.case == 9:
        return j.n ** (j.n - 1)
    if j.case == 10:
        return 1 / j.x
    if j.case == 11:
        return 3 ** (j.n * 40) % 7
    return math.sqrt(j.x) + np.log(j.x)


def failing_with(case, n, x):
    # Other cases keep the fields in one class of integers, and so in one build.
    cases = {"case": np.array([case, 3]), "n": np.array([n, -1]), "x": np.array([x, 1.0])}
    return run_cases(failing, cases, table=np.ones((2, 3)))


@pytest.mark.parametrize(
    ("case", "n", "x", "error", "line"),
    [
        (0, 0, 0.0, AssertionError, "the case is zero"),
        (1, 2, 0.0, IndexError, "return table[j.n, 0]"),
        (1, -3, 0.0, IndexError, "return table[j.n, 0]"),
        (2, 3, 0.0, IndexError, "return table[0, j.n]"),
        (2, -4, 0.0, IndexError, "return table[0, j.n]"),
        (3, 0, 0.0, ZeroDivisionError, "return 7 // j.n"),
        (4, 3, 0.0, OverflowError, "return j.n**40 % 10"),
        (5, 0, nan, OverflowError, "return int(j.x) % 2"),
        (5, 0, 1e19, OverflowError, "return int(j.x) % 2"),
        (6, 0, 0.0, UnboundLocalError, "return k"),
        (7, 5, 0.0, TypeError, "return first_factor(j.n) + 1"),
        (8, 0, 0.0, KeyError, "eight"),
        (9, 0, 0.0, ZeroDivisionError, "return j.n ** (j.n - 1)"),
        (10, 0, 0.0, ZeroDivisionError, "return 1 / j.x"),
        (11, 1, 0.0, OverflowError, "return 3 ** (j.n * 40) % 7"),
        (12, 0, -1.0, ValueError, "return math.sqrt(j.x)"),
    ],
)
def test_errors_are_raised_at_their_lines(case, n, x, error, line, capfd):
    with pytest.raises(error) as raised:
        failing_with(case, n, x)
    assert line in str(raised.value) and "test_kernel_meaning.py" in str(raised.value)
    assert "panicked" not in capfd.readouterr().err


def test_what_python_does_not_raise_is_a_result():
    assert failing_with(12, 0, 0.0).tolist() == [-inf, -7]
    assert failing_with(4, 2, 0.0).tolist() == [6, -7]
