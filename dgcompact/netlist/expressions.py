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
    rf"(?P<number>{NUMBER.pattern})|(?P<name>[a-z_][a-z0-9_]*)|(?P<sign>\*\*|\S)", re.IGNORECASE
)
_PYTHON_SIGNS = {"^": "**", "{": "(", "}": ")"} | {sign: sign for sign in ("**", *"-+*/(),")}
_OPERATORS = ("+", "-", "*", "/", "**")
IDENTIFIER = re.compile(r"(?<![\w.])[a-z_]\w*", re.IGNORECASE)
_PROBE = re.compile(r"\b(?:v\w{0,2}|i)\([^()]*\)")  # its words are nodes
_FORTRAN_EXPONENT = re.compile(r"[-+]?[\d.]++d[-+]?\d", re.IGNORECASE)
_EMPTY_EXPONENT = re.compile(r"[-+]?[\d.]++e(?:[-+](?!\d)|[tgkmuµnpfa])", re.IGNORECASE)
_MU = "\N{GREEK SMALL LETTER MU}"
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


def names_in(text: str) -> set[str]:
    """The `.param`s and functions that an expression uses, in lower case."""
    return set(IDENTIFIER.findall(_PROBE.sub("", text.lower())))


def misread_number(text: str) -> str:
    """How ngspice misreads a number that stands alone, and the remedy; or nothing."""
    if _FORTRAN_EXPONENT.match(text):
        return f"ngspice knows no exponent `d` in {text[:60]}. Write `e`."
    if _EMPTY_EXPONENT.match(text):
        return f"ngspice takes the `e` of {text[:60]} for an exponent. Remove it."
    if _MU in text.lower():
        return f"ngspice ignores the Greek letter in {text[:60]}. Write `u`."
    return ""


def misread_expression(text: str) -> str:
    """How ngspice departs from mathematics in an expression, and the remedy; or nothing."""
    previous = "("
    # For each open parenthesis: whether the operand now being read follows `^` or `* -`.
    bound_left = [False]
    negated = False  # the last sign was a minus after an operator
    for token in _TOKEN.finditer(text):
        sign = _PYTHON_SIGNS.get(token["sign"], token["sign"])
        if token["number"] and (reason := _misread_in_expression(token)):
            return reason
        if negated and not token["number"]:
            return f"ngspice misplaces a minus after an operator in {text[:60]}. Write a*(-b)."
        negated = sign == "-" and previous in _OPERATORS
        if sign == "**" and bound_left[-1]:
            return f"ngspice groups the power in {text[:60]} its own way. Add parentheses."
        if sign == "(":
            bound_left.append(False)
        elif sign == ")":
            del bound_left[max(1, len(bound_left) - 1) :]
        elif sign:
            bound_left[-1] = sign == "**" or negated
        previous = sign
    return ""


def _misread_in_expression(number: re.Match[str]) -> str:
    if (number["suffix"] or "").lower() == "mil":
        return f"in an expression ngspice takes {number[0][:60]} for milli. Multiply by 25.4u."
    # What follows tells `2e-x` from `2e*x`.
    following = number.string[number.end() : number.end() + 1]
    return misread_number(number[0] + (following if following in ("+", "-") else ""))


def _as_python(text: str) -> str:
    """Names gain an underscore, so that `lambda` and `in` are names like any other."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if len(text) > _LONGEST:
        raise DgcompactError(f"an expression may have {_LONGEST} characters at most.")
    if text[:1] in ("'", '"') and text.endswith(text[0]):
        text = text[1:-1].strip()
    if reason := misread_expression(text):
        raise DgcompactError(reason)
    words = []
    for token in _TOKEN.finditer(text):
        if token["number"]:
            words.append(repr(parse_number(token["number"])))
        elif token["name"]:
            words.append(f"_{token['name'].lower()}")
        else:
            words.append(_PYTHON_SIGNS.get(token["sign"], "?"))
    return " ".join(words)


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
