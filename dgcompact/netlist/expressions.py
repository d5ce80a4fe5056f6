"""The arithmetic of `.param` and `{...}`, evaluated without running anything."""

import ast
import math
import operator
import re
from collections.abc import Callable

from dgcompact.errors import DgcompactError
from dgcompact.numbers import NUMBER, parse_number

_LONGEST = 1000  # characters
_TOKEN = re.compile(
    rf"\s*(?:(?P<number>{NUMBER.pattern})|(?P<name>[a-z_][a-z0-9_]*)|(?P<sign>\*\*|[-+*/^(){{}},]))",
    re.IGNORECASE,
)
_PYTHON_SIGNS = {"^": "**", "{": "(", "}": ")"}
# ngspice groups `a^b^c` and `a*-b^c` unlike mathematics, and unlike other simulators.
_AMBIGUOUS_POWER = re.compile(r"(?:\*\*|[-+*/] -) (?:\S+|(?:\w+ )?\([^()]*\)) \*\*")
_OPERATIONS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: lambda base, power: math.pow(abs(base), power),  # as in ngspice; `pow` keeps the sign
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "abs": abs,
    "exp": math.exp,
    "ln": math.log,
    "log": math.log,
    "log10": math.log10,
    "max": max,
    "min": min,
    "pow": math.pow,
    "sqrt": math.sqrt,
}


def evaluate(text: str, look_up: Callable[[str], float]) -> float:
    """The value of a number or an expression. `look_up` is given lower-case names."""
    try:
        value = _value(ast.parse(_as_python(text), mode="eval").body, look_up)
    except (SyntaxError, TypeError, MemoryError):
        raise DgcompactError(
            f"cannot read {text[:60]!r}. Use numbers such as 1.5n, .param names, + - * / ^ "
            f"and {', '.join(_FUNCTIONS)}."
        ) from None
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise DgcompactError(f"{text[:60]!r} has no finite value.")
    return value


def _as_python(text: str) -> str:
    """Names gain an underscore, so that `lambda` and `in` are names like any other."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if len(text) > _LONGEST:
        raise DgcompactError(f"an expression may have {_LONGEST} characters at most.")
    if text[:1] in ("'", '"') and text.endswith(text[0]):
        text = text[1:-1].strip()
    words, position = [], 0
    while position < len(text):
        if (token := _TOKEN.match(text, position)) is None:
            raise SyntaxError
        position = token.end()
        if token["number"]:
            words.append(repr(parse_number(token["number"])))
        elif token["name"]:
            words.append(f"_{token['name'].lower()}")
        else:
            words.append(_PYTHON_SIGNS.get(token["sign"], token["sign"]))
    if _AMBIGUOUS_POWER.search(python := " ".join(words)):
        raise DgcompactError(f"put parentheses round the power in {text[:60]!r}.")
    return python


def _value(node: ast.expr, look_up: Callable[[str], float]) -> float:
    match node:
        case ast.Constant(value=float(number)):
            return number
        case ast.Name(id=name):
            return look_up(name[1:])
        case ast.UnaryOp(op=sign, operand=operand):
            return _OPERATIONS[type(sign)](_value(operand, look_up))
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATIONS:
            return _OPERATIONS[type(sign)](_value(left, look_up), _value(right, look_up))
        case ast.Call(func=ast.Name(id=name), args=values, keywords=[]) if name[1:] in _FUNCTIONS:
            return _FUNCTIONS[name[1:]](*(_value(value, look_up) for value in values))
    raise SyntaxError
