"""The grammar of one right-hand side: sums of products of powers, with implied multiplication."""

import math
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from lvdash.equations.expression import FUNCTIONS, Node, apply, number, symbol
from lvdash.equations.tokens import FUNCTION_NAMES, GREEK, EquationError, Token

MAX_NESTING = 30
"""Brackets and powers inside one another: far above any textbook, far below Python's stack."""


class Grammar:
    def __init__(
        self,
        tokens: Iterable[Token],
        line: int,
        species: Collection[str],
        known: Collection[str],
        notes: list[str],
    ) -> None:
        self._tokens = list(tokens)[::-1]
        self._line, self._species, self._known, self._notes = line, species, known, notes
        self._nesting = 0

    def read(self) -> Node:
        node = self._sum()
        if self._next.kind == ")":
            raise self._error("this bracket closes nothing.")
        self._expect_end("end")
        return node

    @property
    def _next(self) -> Token:
        return self._tokens[-1]

    def _error(self, reason: str, token: Token | None = None) -> EquationError:
        return EquationError(reason, self._line, (token or self._next).place)

    def _expect_end(self, kind: str) -> None:
        if self._next.kind == ",":
            raise self._error("a comma does not belong here. Write decimals with a point, as in 0.5.")
        if self._next.kind != kind:
            raise self._error(f"an operator such as + or * is missing before “{self._next.text}”.")

    def _sum(self) -> Node:
        node = self._product()
        while self._next.kind in ("+", "-"):
            node = apply("add" if self._tokens.pop().kind == "+" else "sub", node, self._product())
        return node

    def _product(self) -> Node:
        node, divided = self._signed(), False
        while (kind := self._next.kind) in ("*", "/", "(", "name", "function"):
            if kind in ("*", "/"):
                self._tokens.pop()
            elif divided:
                self._notes.append(
                    f"Line {self._line}, place {self._next.place}: a/b c is read as (a/b)·c. "
                    "To divide by a product, put it in brackets."
                )
            divided = kind == "/" and self._next.kind != "("
            node = apply("div" if kind == "/" else "mul", node, self._signed())
        return node

    def _signed(self) -> Node:
        self._nesting += 1
        if self._nesting > MAX_NESTING:
            raise self._error(f"more than {MAX_NESTING} brackets, signs or powers are nested here.")
        if self._next.kind in ("+", "-"):
            node = apply("neg", self._signed()) if self._tokens.pop().kind == "-" else self._signed()
        else:
            node = self._atom()
            if self._next.kind == "^":
                self._tokens.pop()
                node = apply("pow", node, self._signed())
        self._nesting -= 1
        return node

    def _atom(self) -> Node:
        token = self._next
        if token.kind == "(":
            return self._bracket(1)[0]
        if token.kind not in ("number", "name", "function"):
            where = "at the end" if token.kind == "end" else f"before “{token.text}”"
            raise self._error(f"a number or a name is missing {where}.")
        self._tokens.pop()
        if token.kind == "name":
            return self._name(token)
        if token.kind == "number":
            if not math.isfinite(float(token.text)):
                raise self._error(f"{token.text[:20]} is too large a number.", token)
            return number(float(token.text))
        if self._next.kind != "(":
            raise self._error(f"{token.text} needs brackets, as in {token.text}(x).", token)
        function = FUNCTION_NAMES[token.text]
        return apply(function, *self._bracket(FUNCTIONS[function]))

    def _name(self, token: Token) -> Node:
        name = token.text
        ahead = [following.text for following in self._tokens[:-6:-1]]
        touching = self._next.kind == "(" and self._next.place == token.place + len(name)
        if touching and name in self._species and ahead[1] == "t":
            if ahead[2] == ")":
                del self._tokens[-3:]
            elif ahead[2] in ("+", "-"):
                raise self._error(
                    f"{name}(t {ahead[2]} …) looks like a delay, which only the community model has. "
                    f"For a product, write {name}*(t {ahead[2]} …).",
                    token,
                )
        elif touching and len(name) > 2 and name.isalpha() and name not in (*self._known, *GREEK):
            nearest = get_close_matches(name.lower(), FUNCTION_NAMES, 1)
            hint = f"Did you mean {nearest[0]}?" if nearest else f"There are {', '.join(FUNCTIONS)}."
            raise self._error(f"there is no function {name}. {hint} For a product, write {name}*(…).", token)
        return symbol(name)

    def _bracket(self, count: int) -> list[Node]:
        opening = self._tokens.pop()
        args = [self._sum()]
        while len(args) < count:
            if self._next.kind != ",":
                raise self._error(f"this function takes {count} values with a comma between them.")
            self._tokens.pop()
            args.append(self._sum())
        if self._next.kind == "end":
            raise self._error("this bracket is never closed.", opening)
        self._expect_end(")")
        self._tokens.pop()
        return args
