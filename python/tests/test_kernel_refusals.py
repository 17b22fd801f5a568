"""What cannot be translated raises at its own line, with what to write. None of this needs a build."""

import numpy as np
import pseudoverlet as pv
import pytest
from kernel_cases import gas, module_of
from pseudoverlet import _compiled

PRELUDE = """\
import math, random
import numpy as np
import pseudoverlet as pv

NAMES = {1: 2.0}

def plain(x):
    return x

@pv.lanewise
def endless(x):
    return endless(x)  # in endless

@pv.lanewise
def same(v):
    return v

"""
# The lines of a body are joined by `;;`, and the refused one has a `#`.
BODIES = [
    ("try: #;;    return 1;;except Exception:;;    return 2", "test for the case with `if`"),
    ("with open('x'): #;;    return 1", "cannot use `with`"),
    ("global NAMES #;;return 1", "return `pv.Total"),
    ("import math #;;return 1", "import at the top"),
    ("def inner(): #;;    pass;;return 1", "`@pv.lanewise`"),
    ("f = lambda x: x #;;return 1", "`@pv.lanewise`"),
    ("yield 1 #", "cannot yield"),
    ("return (x := 1) #", "a line of its own"),
    ("return {1: 2}[1] #", "cannot make a dict"),
    ("match j.n:;;    case [a, b]: #;;        return 1", "use `if` here"),
    ("print(pair.r) #;;return 1", "`pv.Pair"),
    ("return plain(pair.r) #", "put `@pv.lanewise` on it"),
    ("return math.gamma(pair.r) #", "only on constants"),
    ("return np.sort(j.v) #", "cannot call `np.sort`"),
    ("return random.random() #", "random numbers"),
    ("return np.random.normal() #", "random numbers"),
    ("return np.sum(j.v, axis=0) #", "only as `np.sum(a)`"),
    ("return np.interp(j.v, big, big) #", "needs a number"),
    ("return np.arange(j.n) #", "only on constants"),
    ("return round(pair.r, 2) #", "`round(100 * x) / 100`"),
    ("return math.sqrt(j.v) #", "NumPy's functions take arrays"),
    ("return max(i.v, j.v) #", "`np.maximum`"),
    ("return max(j.v, key=abs) #", "write a loop"),
    ("return same() #", "missing a required argument"),
    ("return j.mass #", "no field 'mass'; the particles have 'position', 'q'"),
    ("return j['q'] #", "write `.q`"),
    ("return pair.distance #", "it has `d`, `r`"),
    ("return pair.d.x #", "`v[0]`"),
    ("return pair.d.norm() #", "`np.linalg.norm(v)`"),
    ("return math.nothing #", "no attribute 'nothing'"),
    ("return sigma #", "`sigma` is not defined"),
    ("x = x + 1 #;;return x", "before it is assigned"),
    ("for k in range(j.n):;;    x += 1 #;;return x", "before it is assigned"),
    ("return NAMES[j.n] #", "use a NumPy array as a table"),
    ("return table[pair.r] #", "write `int(..)`"),
    ("k = 1 if j.flag else 0.5;;return table[k] #", "a float on some paths"),
    ("return table[0, 0, 0] #", "too many indices"),
    ("return pair.d[3] #", "out of range"),
    ("return big * 2 #", "cannot be used whole"),
    ("both = 1, 2;;return both[0, 1] #", "one index at a time"),
    ("return pair.d + table[0] #", "shapes (3,) and (2,)"),
    ("return pair.r ^ 2 #", "write `**`"),
    ("return ~j.flag #", "write `not`"),
    ("return (i.v > 0) + (j.v > 0) #", "does not count bools"),
    ("return (1.0, 2.0) * pair.r #", "`np.array(..)`"),
    ("return range(3) * pair.r #", "`np.array(..)`"),
    ("return abs([j.q, 1]) #", "`np.array(..)`"),
    ("return len(zip(i.v, j.v)) #", "has no length"),
    ("return j.n + 2**70 #", "more than 64 bits"),
    ("return ~((i.v > 0) * (j.v > 0)) #", "does not count bools"),
    ("return (i.v > 0) @ (j.v > 0) #", "does not count bools"),
    ("return ~np.abs(j.v > 0) #", "does not count bools"),
    ("return table[j.flag] #", "for a mask"),
    ("v = np.zeros(2);;v[j.flag] = 1 #;;return v", "for a mask"),
    ("v = np.zeros_like(j.v > 0);;v[0] = 5 #;;return v", "make the array of floats"),
    ("return 1j #", "no complex numbers"),
    ("return len({i.kind, j.kind}) #", "only for `in` and `==`"),
    ("return j.v.sum(axis=0) #", "only as `j.v.sum()`"),
    ("return j.v[:, None] #", "`np.outer`"),
    ("a, b = (i, j) if j.flag else (j, i) #;;return a.h", "use it in each branch"),
    ("v = np.ones(3);;both = tuple(v for k in range(2));;v += 1 #;;return both[0]", "another name"),
    ("v = np.array([0, 0, 0]);;if j.flag:;;    v = pair.d * 1;;v[0] = 2.5 #;;return v", "make the array of floats"),
    ("return 'text' #", "a `str`"),
    ("if pair.d: #;;    return 1", "`np.any(..)`"),
    ("if i == j: #;;    return 1", "`pair.i`"),
    ("if j.n is i.n: #;;    return 1", "only with `None`"),
    ("x = 0.0;;if j.flag: #;;    x = pair.d;;return x", "`x` is read after this `if`"),
    ("x = 0.0;;for k in range(j.n):;;    x = x + pair.d #;;return x", "cannot change the form of `x`"),
    ("other = i if j.flag else j #;;return other.q", "use it in each branch"),
    ("if j.flag:;;    return 1.0;;return pair.d #", "the `return`s differ"),
    ("a, b = pair.d #;;return a", "3 values to unpack into 2"),
    ("for x in pair.r: #;;    return x", "has no items"),
    ("return [k for k in range(j.n)] #", "constant length"),
    ("return [x for x in j.v if x > 0] #", "length cannot depend"),
    ("items = zip(i.v, j.v) #;;return 1", "cannot hold an iterator"),
    ("items = [];;items.append(1) #;;return 1", "use a comprehension"),
    ("return np.zeros(j.n) #", "integer constant"),
    ("i.q = 1 #;;return 1", "return what each particle gets"),
    ("j.v[0] = 1 #;;return 1", "`.copy()`"),
    ("table[0, 0] = 1 #;;return 1", "cannot write to a table"),
    ("d = pair.d;;d *= 2 #;;return d", "write `d = d * ..`"),
    ("a = np.zeros(3);;b = a;;a[0] = 1 #;;return b", "another name"),
    ("a = np.zeros(3);;b = same(a);;a += 1 #;;return b", "another name"),
    ("a = np.eye(3);;row = a[0];;a[0, 0] = 2 #;;return row", "another name"),
    ("a = np.zeros(3);;b = a * 1;;for k in range(j.n):;;    a[0] += 1 #;;    b = a;;return b", "another name"),
    ("a = np.ones(3);;for x in a:;;    a[2] += x #;;return a", "another name"),
    ("a = np.ones(3);;for x in a:;;    b = a;;a[2] = 0 #;;return b", "another name"),
    ("rows = [[0.0] * 2] * 2;;rows[0][0] = 1 #;;return rows", "another name"),
    ("a = np.array([0, 0]);;a[0] = pair.r #;;return a", "make the array of floats"),
    ("return pv.Equal(1) #", "`symmetric=True`"),
    ("return pv.Bin(1) #", "`bins=100`"),
    ("return pv.Min(pair.d) #", "needs a number"),
    ("return pv.Total((1, 2)) #", "a number or an array"),
    ("return pv.ArgMin(pair.r) #", "`pv.ArgMin(value, index)`"),
]
DEFINITIONS = [
    ("kernel(cutoff=1, symmetric=True);;def f(pair, i, j):;;    return pair.r #", "must say what `j` gets"),
    ("kernel(cutoff=1, bins=3);;def f(pair, i, j):;;    return pv.Bin(pair.r) #", "write `int(..)`"),
    ("potential(cutoff=1);;def f(pair, i, j):;;    return pair.d #", "energy alone"),
    ("potential(cutoff=1, derivative_by='m');;def f(pair, i, j): #;;    return 1", "no field 'm'"),
    ("kernel(cutoff=1);;def f(pair, i, j): #;;    pair.r", "never returns a value"),
    ("kernel(cutoff=1);;def f(i, j): #;;    return 1", "`(pair, i, j)`"),
    ("kernel(cutoff=1);;def f(pair, i, j, *more): #;;    return 1", "name each parameter"),
    ("kernel(cutoff=1);;def f(pair, i, j, links): #;;    return 1", "another name"),
    ("kernel(cutoff=lambda i, j: i.h * j.h) #;;def f(pair, i, j):;;    return 1", "give such a bound"),
    ("kernel(cutoff=lambda i, j: min(i.h, j.h)) #;;def f(pair, i, j):;;    return 1", "give such a bound"),
    ("kernel(cutoff=lambda i, j: i.h + max(i.h, j.h)) #;;def f(pair, i, j):;;    return 1", "give such a bound"),
    ("kernel(cutoff=lambda i: i.h) #;;def f(pair, i, j):;;    return 1", "takes both particles"),
    ("kernel(cutoff=lambda i, j: i.radius) #;;def f(pair, i, j):;;    return 1", "no field 'radius'"),
    ("kernel(cutoff=lambda i, j: i.v) #;;def f(pair, i, j):;;    return 1", "needs a number"),
    ("potential(cutoff=lambda i, j: i.h) #;;def f(pair, i, j):;;    return 1", "same cut-off both ways"),
    ("potential(cutoff=lambda i, j: i.h + j.q) #;;def f(pair, i, j):;;    return 1", "same cut-off both ways"),
]


def refusal_of(definition, tmp_path, **parameters):
    """The error, and the line that it names."""
    text = PRELUDE + "@pv.pair_" + definition.replace(";;", "\n") + "\n"
    with pytest.raises(pv.TranslationError) as raised:
        module_of(text, tmp_path / "refused.py").f.rust(gas(np.random.default_rng(0)), **parameters)
    error = raised.value
    line = text.splitlines()[error.lineno - 1]
    assert error.filename == str(tmp_path / "refused.py") and line.strip() in str(error)
    return error, line


def refusal_in(body, tmp_path):
    definition = f"kernel(cutoff=1);;def f(pair, i, j, table, big):;;    {body.replace(';;', ';;    ')}"
    return refusal_of(definition, tmp_path, table=np.ones((2, 2)), big=np.ones(100))


@pytest.mark.parametrize(("body", "advice"), BODIES)
def test_bodies(body, advice, tmp_path):
    error, line = refusal_in(body, tmp_path)
    assert advice in error.message and line.endswith("#")


@pytest.mark.parametrize(("definition", "advice"), DEFINITIONS)
def test_definitions(definition, advice, tmp_path):
    error, line = refusal_of(definition, tmp_path)
    assert advice in error.message and line.endswith("#")


def test_a_helper_is_refused_at_its_own_line(tmp_path):
    error, line = refusal_in("return endless(pair.r)", tmp_path)
    assert "write a loop" in error.message and line.endswith("# in endless")


def test_the_expression_is_underlined(tmp_path):
    error, _ = refusal_in("σ = 2 * j.mass + 1;;return σ", tmp_path)
    assert str(error).endswith("    σ = 2 * j.mass + 1\n            ^^^^^^")


@pv.pair_potential(cutoff=1.0)
def spring(pair, i, j, stiffness):
    return stiffness * i.q * j.q * pair.r2


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({}, TypeError, "needs the parameter `stiffness`"),
        ({"stifness": 1}, TypeError, "no parameter `stifness`; it has stiffness"),
        ({"stiffness": {}}, TypeError, "not dict"),
        ({"stiffness": 1j}, TypeError, "real numbers"),
        ({"stiffness": [[1], [1, 2]]}, ValueError, "rectangular"),
        ({"stiffness": 1, "precision": "f16"}, ValueError, "f32"),
        ({"stiffness": 1, "outputs": "force"}, ValueError, "choose from"),
        ({"stiffness": 1, "links": [[0, 1]]}, TypeError, "Links"),
        ({"stiffness": 1, "other": np.zeros((2, 3))}, TypeError, "the other set has 'position'"),
    ],
)
def test_bad_calls(keywords, error, message, random):
    with pytest.raises(error, match=message):
        pv.Search().run(spring, gas(random), **keywords)


def test_bad_decorators():
    with pytest.raises(TypeError, match="needs a cut-off"):
        pv.pair_kernel(lambda pair, i, j: 1)
    with pytest.raises(ValueError, match="finite"):
        pv.pair_kernel(cutoff=-1)(lambda pair, i, j: 1)
    with pytest.raises(TypeError, match="expected a function"):
        pv.lanewise(np.sin)


def test_a_fault_in_the_rust_is_shown_at_the_python_line(random, monkeypatch):
    @pv.pair_kernel(cutoff=1.0)
    def kernel(pair, i, j):
        weight = 1 - pair.r
        return weight * weight

    def load(source, **_):
        line = next(number for number, text in enumerate(source.splitlines(), 1) if "let weight" in text)
        raise _compiled.BuildError("refused", [_compiled.Message("mismatched types", line, 1, None, "", ())])

    monkeypatch.setattr(_compiled, "load", load)
    with pytest.raises(pv.TranslationError, match=r"(?s)fault of pseudoverlet.*weight = 1 - pair\.r"):
        pv.Search().run(kernel, gas(random))
