"""Multiplying a rate out into terms: r N (1 - N/K) is r N and -r N^2/K."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, reduce

from lvdash.equations import expression as ex
from lvdash.equations.expression import Node

MAX_TERMS = 400
"""Of one rate. Products of sums multiply out exponentially, and a visitor's text needs a time bound."""
_MOST_MADE = 30_000
"""Terms on the way to all the rates: some tenths of a second."""
_HIGHEST_POWER = 12
"""A higher power, as in a steep Hill function, is left as one factor."""


class TooManyTermsError(ValueError):
    pass


@dataclass(frozen=True)
class Term:
    """A number times whole powers of factors. A factor is a name, or a formula that cannot be multiplied out."""

    number: float = 1.0
    powers: tuple[tuple[Node, int], ...] = ()

    def times(self, other: "Term") -> "Term":
        powers = Counter(dict(self.powers))
        powers.update(dict(other.powers))
        return Term(self.number * other.number, tuple(pair for pair in powers.items() if pair[1]))

    @property
    def likeness(self) -> object:
        """Equal for terms that differ only in their sign, or in the order of their factors."""
        return f"{abs(self.number):.12g}", frozenset(self.powers)

    @property
    def size(self) -> Node:
        """The term as a formula, without the sign of its number."""

        def product(sign: int, first: Node) -> Node:
            side = [(factor, sign * power) for factor, power in self.powers if sign * power > 0]
            return reduce(ex.mul, (f if p == 1 else ex.apply("pow", f, ex.number(p)) for f, p in side), first)

        return ex.div(product(1, ex.number(abs(self.number))), product(-1, ex.ONE))


def _interner() -> Callable[[Node], Node]:
    """A function that gives one node for all formulas that are equal but for the order in sums and products."""
    known: dict[object, Node] = {}

    def chain(op: str, node: Node) -> Counter[Node]:
        return links[node] if node.op == op else Counter([node])

    def intern(node: Node) -> Node:
        if node.op not in ("add", "mul"):
            return known.setdefault((node.op, node.value, node.name, node.args), node)
        parts = chain(node.op, node.args[0]) + chain(node.op, node.args[1])
        links[node] = parts
        return known.setdefault((node.op, frozenset(parts.items())), node)

    links: dict[Node, Counter[Node]] = {}
    return ex.rewriter(intern)


def expander() -> Callable[[Node], list[Term]]:
    """A function that multiplies rates out. Like terms are not collected: b N - b N is a gain and a loss.

    Raises TooManyTermsError.
    """
    intern, minus = _interner(), [Term(-1.0)]
    found: dict[Node, list[Term]] = {}

    made = 0

    def count(terms: int) -> None:
        nonlocal made
        made += terms
        if terms > MAX_TERMS or made > _MOST_MADE:
            raise TooManyTermsError

    def product(first: list[Term], second: list[Term]) -> list[Term]:
        count(len(first) * len(second))
        return [a.times(b) for a in first for b in second]

    def whole(node: Node, power: int = 1, number: float = 1.0) -> Term:
        return Term(number, ((intern(node), power),))

    @cache
    def inverse(node: Node) -> Term:
        if node.op == "mul":
            return inverse(node.args[0]).times(inverse(node.args[1]))
        if node.op in ("name", "number", "pow", "div") and len(terms := expand(node)) == 1 and terms[0].number:
            return Term(1 / terms[0].number, tuple((factor, -power) for factor, power in terms[0].powers))
        return whole(node, -1)

    def split(node: Node) -> list[Term]:
        match node.op, node.args:
            case "number", _:
                return [Term(node.value)] if node.value else []
            case "add", (a, b):
                return expand(a) + expand(b)
            case "sub", (a, b):
                return expand(a) + product(minus, expand(b))
            case "neg", (a,):
                return product(minus, expand(a))
            case "mul", (a, b):
                return product(expand(a), expand(b))
            case "div", (a, b):
                return product(expand(a), [inverse(b)])
            case "pow", (a, b) if b.op == "number" and b.value in range(1, _HIGHEST_POWER + 1):
                return reduce(product, [expand(a)] * int(b.value))
            case "if", (condition, a, b):
                sides = [(term, (term.size, ex.ZERO)) for term in expand(a)]
                sides += [(term, (ex.ZERO, term.size)) for term in expand(b)]
                return [
                    whole(ex.apply("if", condition, *values), number=-1.0 if term.number < 0 else 1.0)
                    for term, values in sides
                ]
        return [whole(node)]

    def expand(node: Node) -> list[Term]:
        if node not in found:
            found[node] = split(node)
            count(len(found[node]))
        return found[node]

    return expand
