"""Python's integer arithmetic. Bounds keep most of it in 32 bits and unchecked; the rest is checked for overflow."""

from .context import Context
from .errors import Refusal
from .tree import Binary, Call, Constant, Expr, Method, Unary
from .types import BOOL, FLOAT, I32, I64, LARGEST_I64, MIXED, Int
from .values import bounds, constant, known, resized, to_float

#: The largest `int(x)` in f32, and the largest count of a loop. The sum of two still fits in 32 bits.
NARROW_LIMIT = 2**30 - 1
#: The largest `int(x)` in f64.
WIDE_LIMIT = 2**62 - 1
#: The largest step by which a variable counts.
_COUNTING_STEP = 16
NEGATIVE_POWER_OF_ZERO = "zero cannot be raised to a negative power"


def _widest(*types: Int) -> Int:
    return I64 if any(type.bits == 64 for type in types) else I32


def _clipped(low: int, high: int) -> Int:
    return Int(*(min(max(bound, -LARGEST_I64), LARGEST_I64) for bound in (low, high)))


def _overflow(context: Context) -> Constant:
    return context.check(OverflowError, "this integer needs more than 64 bits; use floats, or take a remainder sooner")


def operate(operator: str, a: Expr, b: Expr, result: Int) -> Expr:
    """An operation whose `result` is sure to be within its bounds."""
    width = _widest(bounds(a), bounds(b), result)
    type = result if result.bits == width.bits else width
    return resized(Binary(type, operator, resized(a, width), resized(b, width)), result)


def _supported(name: str, operands: list[Expr], result: Int, check: Constant) -> Expr:
    """The same for a function that `support` has in both widths."""
    width = _widest(result, *map(bounds, operands))
    arguments = [resized(operand, width) for operand in operands]
    call = Call(result if result.bits == width.bits else width, f"py_{name}_i{width.bits}", [*arguments, check])
    return resized(call, result)


def _may_overflow(context: Context, operator: str, a: Expr, b: Expr, result: Int) -> Expr:
    if result.size <= LARGEST_I64:
        return operate(operator, a, b, result)
    name = {"+": "add", "-": "sub", "*": "mul"}[operator]
    operands = [resized(a, I64), resized(b, I64)]
    low_bits = Method(I64, f"wrapping_{name}", a.wrapped or operands[0], [b.wrapped or operands[1]])
    return Call(_clipped(result.low, result.high), f"py_{name}", [*operands, _overflow(context)], wrapped=low_bits)


def add(context: Context, a: Expr, b: Expr) -> Expr:
    x, y = bounds(a), bounds(b)
    if known(a) == 0 or known(b) == 0:
        return resized(b, y) if known(a) == 0 else resized(a, x)
    return _may_overflow(context, "+", a, b, Int(x.low + y.low, x.high + y.high))


def subtract(context: Context, a: Expr, b: Expr) -> Expr:
    x, y = bounds(a), bounds(b)
    return resized(a, x) if known(b) == 0 else _may_overflow(context, "-", a, b, Int(x.low - y.high, x.high - y.low))


def _without_minus_zero(value: Expr) -> Expr:
    return Binary(FLOAT, "+", value, constant(0.0))


def multiply(context: Context, a: Expr, b: Expr) -> Expr:
    x, y = bounds(a), bounds(b)
    if known(a) == 1 or known(b) == 1:
        return resized(b, y) if known(a) == 1 else resized(a, x)
    corners = [p * q for p in (x.low, x.high) for q in (y.low, y.high)]
    product = _may_overflow(context, "*", a, b, Int(min(corners), max(corners)))
    as_float = Binary(FLOAT, "*", to_float(a), to_float(b))
    is_signed = min(x.low, y.low) < 0 and max(x.low, y.low) <= 0
    product.as_float = _without_minus_zero(as_float) if is_signed else as_float
    return product


def negate(a: Expr) -> Expr:
    x = bounds(a)
    return Unary(Int(-x.high, -x.low), "-", resized(a, x), as_float=Binary(FLOAT, "-", constant(0.0), to_float(a)))


def absolute(a: Expr) -> Expr:
    x = bounds(a)
    if x.low >= 0:
        return resized(a, x)
    return Method(Int(0, x.size), "abs", resized(a, x), as_float=Method(FLOAT, "abs", to_float(a)))


def _exponent_of_two(value: Expr) -> int | None:
    number = known(value)
    return number.bit_length() - 1 if isinstance(number, int) and number > 0 and number.bit_count() == 1 else None


def _by_zero(context: Context) -> Constant:
    return context.check(ZeroDivisionError, "integer division or modulo by zero")


def floor_divide(context: Context, a: Expr, b: Expr) -> Expr:
    x, y = bounds(a), bounds(b)
    if (count := _exponent_of_two(b)) is not None:
        return shift_right(context, a, constant(count))
    if y.low > 0:
        result = Int(min(x.low // y.low, 0), max(x.high // y.low, 0))
    else:
        result = Int(0 if min(x.low, y.low) >= 0 else -x.size, x.size)
    if x.low >= 0 and y.low > 0:
        return operate("/", a, b, result)
    return _supported("floor_divide", [a, b], result, _by_zero(context))


def modulo(context: Context, a: Expr, b: Expr) -> Expr:
    x, y = bounds(a), bounds(b)
    if (count := _exponent_of_two(b)) is not None:
        return bitwise("&", a, constant(2**count - 1))
    result = Int(min(0, y.low + 1), max(0, y.high - 1))
    if x.low >= 0 and y.low > 0:
        return operate("%", a, b, result)
    return _supported("modulo", [a, b], result, _by_zero(context))


def float_power(base: Expr, exponent: Expr) -> Expr:
    """A float to an integer power."""
    y = bounds(exponent)
    if y.bits == 32:
        return Method(base.type, "powi", base, [resized(exponent, y)])
    return Method(base.type, "powf", base, [to_float(exponent)])


def power(context: Context, a: Expr, b: Expr) -> Expr:
    x, y = bounds(a), bounds(b)
    if y.low < 0:
        if x.low <= 0 <= x.high:
            a, b = context.repeatable(a, "base"), context.repeatable(b, "exponent")
            is_defined = Binary(BOOL, "||", compare("!=", a, constant(0)), compare(">=", b, constant(0)))
            context.require(is_defined, ZeroDivisionError, NEGATIVE_POWER_OF_ZERO)
        result = float_power(to_float(a), b)
        result.type = FLOAT if y.high < 0 else MIXED
        return result
    size = max(1, x.size ** min(y.high, 64))
    is_even = y.low == y.high and y.low % 2 == 0
    type = _clipped(0 if x.low >= 0 or is_even else -size, size)
    if size <= LARGEST_I64 and y.low == y.high <= 64:
        result = Method(type, "pow", resized(a, type), [resized(b, y)])
    else:
        call = Call(I64, "py_power", [resized(a, I64), resized(b, I64), _overflow(context)])
        result = resized(call, type)
        result.type = type
    result.as_float = float_power(to_float(a), b)
    return result


def shift_left(context: Context, a: Expr, b: Expr) -> Expr:
    if isinstance(count := known(b), int) and 0 <= count < 63:
        return multiply(context, a, constant(2**count))
    b = _shift_count(context, b)
    type = Int(0 if bounds(a).low >= 0 else -LARGEST_I64, LARGEST_I64)
    return Call(type, "py_shift_left", [resized(a, I64), resized(b, I64), _overflow(context)])


def shift_right(context: Context, a: Expr, b: Expr) -> Expr:
    x = bounds(a)
    longest = x.bits - 1
    if isinstance(count := known(b), int) and count >= 0:
        return operate(">>", a, constant(min(count, longest)), Int(x.low >> count, x.high >> count))
    b = _shift_count(context, b)
    y = bounds(b)
    capped = resized(Method(y, "min", resized(b, y), [resized(constant(longest), y)]), Int(0, longest))
    return operate(">>", a, capped, Int(min(x.low, 0), max(x.high, 0)))


def _shift_count(context: Context, count: Expr) -> Expr:
    if known(count) is not None and bounds(count).low < 0:
        raise Refusal("the count of a shift cannot be negative")
    count = context.repeatable(count, "count")
    if bounds(count).low < 0:
        context.require(compare(">=", count, constant(0)), ValueError, "negative shift count")
    return count


def bitwise(operator: str, a: Expr, b: Expr) -> Expr:
    x, y = bounds(a), bounds(b)
    if operator == "&" and max(x.low, y.low) >= 0:
        # A mask drops the bits that overflow, as in a hash.
        value, mask = (a, b) if y.low >= 0 and (x.low < 0 or y.high <= x.high) else (b, a)
        return operate("&", value.wrapped or value, mask, Int(0, bounds(mask).high))
    limit = 2 ** max(x.size, y.size).bit_length()
    return operate(operator, a, b, _clipped(0 if min(x.low, y.low) >= 0 else -limit, limit - 1))


def compare(operator: str, a: Expr, b: Expr) -> Expr:
    width = _widest(bounds(a), bounds(b))
    return Binary(BOOL, operator, resized(a, width), resized(b, width))


def from_float(context: Context, value: Expr, rounding: str) -> Expr:
    """`rounding` is the method of a float that makes it whole."""
    limit = NARROW_LIMIT if context.is_f32 else WIDE_LIMIT
    type = Int(-limit, limit)
    message = f"this float is NaN, or is too large for an integer, whose limit here is 2**{limit.bit_length()}"
    whole = Method(FLOAT, rounding, value)
    arguments = [value if rounding == "trunc" else whole, context.check(OverflowError, message)]
    as_float = None if context.checks_all else _without_minus_zero(whole)
    return Call(type, f"py_to_i{type.bits}", arguments, as_float=as_float)


def counted(context: Context, value: Expr, counter: Expr) -> Expr:
    """Keeps `counter + 1` and the like in 32 bits, which a loop that counts does not outgrow in practice."""
    is_step = isinstance(value, Binary) and value.operator in "+-" and value.left is counter
    if not (is_step and isinstance(value, Binary) and isinstance(value.type, Int) and value.type.bits == 32):
        return value
    if bounds(value.right).size > _COUNTING_STEP or bounds(counter).size > NARROW_LIMIT:
        return value
    if value.type.size <= NARROW_LIMIT:
        return value
    type = Int(max(value.type.low, -NARROW_LIMIT), min(value.type.high, NARROW_LIMIT))
    check = context.check(OverflowError, "a variable that counts in a loop cannot pass 2**30; use a float")
    return Call(type, "py_count", [value, check])
