"""The grammar of a formula, which is not a textbook's.

A comparison binds as tightly as a power, & as a product, and | as a sum. All group from the left, so that
a^b^c is (a^b)^c, and x>a+b is (x>a)+b.
"""

import math
import re

from lvdash.equations.definitions import MAX_DEPTH
from lvdash.equations.expression import COMPARISONS, Node, apply, number, symbol
from lvdash.equations.grammar import MAX_NESTING
from lvdash.scenario.errors import InputError, quoted
from lvdash.scenario.xpp.lines import Line

NAME = r"[A-Za-z_][A-Za-z0-9_.]*"
NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

BUILT_IN = {
    **dict.fromkeys("sin cos tan asin acos atan sinh cosh tanh exp ln log log10 sqrt".split(), 1),
    **dict.fromkeys("abs heav sign flr ceil".split(), 1),
    **dict.fromkeys("min max mod atan2 delay".split(), 2),
}
"""XPPAUT's functions that can be translated, with their numbers of arguments."""
_UNTRANSLATABLE = {
    **dict.fromkeys(("ran", "normal", "poisson"), "draws random numbers, which typed equations cannot"),
    **dict.fromkeys(("sum", "shift", "ishift", "del_shft"), "counts through names. Write the terms out"),
    **dict.fromkeys(
        "erf erfc lgamma besselj bessely besseli hom_bcs".split(), "is a function that lvdash does not have"
    ),
}
RESERVED = {"t", "pi", "if", "then", "else", "not", *BUILT_IN, *_UNTRANSLATABLE}

_SUMS = {"+": "add", "-": "sub", "|": "or"}
_PRODUCTS = {"*": "mul", "/": "div", "&": "and"}
_POWERS = {"^": "pow", "**": "pow", **{sign: op for op, sign in COMPARISONS.items()}}
_LEVELS = (_SUMS, _PRODUCTS, _POWERS)
_TOKEN = re.compile(rf"{NUMBER}|{NAME}|\*\*|[<>=!]=|.")
_END = ""


def read_formula(text: str, line: Line, notes: list[str]) -> Node:
    """Names are in lower case. Every function, XPPAUT's or the writer's, is a `call`."""
    return _Reader(text, line, notes).read()


class _Reader:
    def __init__(self, text: str, line: Line, notes: list[str]) -> None:
        self._tokens = [_END, *reversed(_TOKEN.findall("".join(text.lower().split()).removesuffix(";")))]
        self._line, self._notes = line, notes
        self._previous, self._nesting = _END, 0
        self._bare_comparisons: set[Node] = set()

    def read(self) -> Node:
        node = self._chain()
        if self._next != _END:
            raise self._missing("an operator such as + or *")
        return node

    @property
    def _next(self) -> str:
        return self._tokens[-1]

    def _take(self) -> str:
        self._previous = self._tokens.pop()
        return self._previous

    def _missing(self, wanted: str) -> InputError:
        where = f"before {quoted(self._next)}" if self._next else "at the end"
        return self._line.refusal(f"{wanted} is missing {where}.")

    def _expect(self, token: str) -> None:
        if self._next != token:
            raise self._missing(quoted(token))
        self._take()

    def _apply(self, op: str, *args: Node, name: str = "") -> Node:
        if op in ("add", "sub", "mul", "div", "pow", "neg") and self._bare_comparisons.intersection(args):
            reading = (
                "XPPAUT compares before it adds or multiplies, so x>a+b is (x>a)+b. It is read so here too."
            )
            self._notes.append(self._line.says(reading))
        node = apply(op, *args, name=name)
        if node.depth > MAX_DEPTH:
            raise self._line.refusal(f"this chains more than {MAX_DEPTH} operations. Simplify it.")
        if op in COMPARISONS:
            self._bare_comparisons.add(node)
        return node

    def _chain(self, level: int = 0) -> Node:
        """Operands joined by the operators of one of the _LEVELS."""
        if level == len(_LEVELS):
            return self._operand()
        node = self._chain(level + 1)
        while self._next in _LEVELS[level]:
            node = self._apply(_LEVELS[level][self._take()], node, self._chain(level + 1))
        return node

    def _operand(self) -> Node:
        self._nesting += 1
        if self._nesting > MAX_NESTING:
            raise self._line.refusal(f"more than {MAX_NESTING} brackets or signs are nested. Simplify it.")
        node = self._prefixed() if self._next in ("-", "+", "not") else self._atom()
        self._nesting -= 1
        return node

    def _prefixed(self) -> Node:
        """A sign, or `not`, covers the powers and comparisons after it."""
        before, prefix = self._previous, self._take()
        signed_not = prefix == "-" and self._next == "not"
        if signed_not or (prefix == "not" and before in _PRODUCTS | _POWERS):
            sign = prefix if signed_not else before
            raise self._line.refusal(f"XPPAUT miscomputes “not” straight after {sign}. Write (not(…)).")
        # XPPAUT itself refuses x>-1 and x^-1, whose sign plainly belongs to the one operand.
        operand = self._operand() if before in _POWERS else self._chain(_LEVELS.index(_POWERS))
        if prefix == "not":
            return self._apply("if", operand, number(0), number(1))
        return self._apply("neg", operand) if prefix == "-" else operand

    def _atom(self) -> Node:
        if self._next == "(":
            return self._bracket()
        if re.fullmatch(NUMBER, self._next):
            if not math.isfinite(float(self._next)):
                raise self._line.refusal(f"{quoted(self._next)} is too large a number.")
            return number(float(self._take()))
        if not re.fullmatch(NAME, self._next):
            raise self._missing("a number or a name")
        name = self._take()
        if name in _UNTRANSLATABLE:
            raise self._line.refusal(f"“{name}” {_UNTRANSLATABLE[name]}.")
        if name == "if":
            parts = [self._bracket()]
            for word in ("then", "else"):
                self._expect(word)
                parts.append(self._bracket())
            return self._apply("if", *parts)
        return self._apply("call", *self._arguments(), name=name) if self._next == "(" else symbol(name)

    def _bracket(self) -> Node:
        self._expect("(")
        node = self._chain()
        self._expect(")")
        self._bare_comparisons.discard(node)
        return node

    def _arguments(self) -> list[Node]:
        self._expect("(")
        args = [self._chain()]
        while self._next == ",":
            self._take()
            args.append(self._chain())
        self._expect(")")
        return args
