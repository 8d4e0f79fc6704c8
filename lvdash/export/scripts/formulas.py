"""A model's written equations, rearranged for a script with the writer's own parts and functions kept."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from lvdash.equations import expression as ex
from lvdash.equations.constants import specialiser
from lvdash.equations.definitions import Filler, Line
from lvdash.equations.expression import CONSTANTS, TIME, Node
from lvdash.scenario.schema import Scenario

LARGEST_EXPONENT = 300.0
"""Where exp would overflow, its argument is cut to this. e^300 swamps any ordinary number, and its square is finite."""


def lagged(species: Node, index: int, lag: Node) -> Node:
    """A species' value some time ago. Its arguments are the species, its place from 1, and the lag."""
    return ex.apply("lag", species, ex.number(index + 1), lag)


def capped(node: Node) -> Node:
    """For a rewriter."""
    if node.op != "exp":
        return node
    return ex.apply("exp", ex.apply("min", node.args[0], ex.number(LARGEST_EXPONENT)))


def _without_cancellation(node: Node) -> Node:
    """1 - exp(u) loses all its digits when u is tiny, as it is for a rare parasitoid."""
    if node.op == "sub":
        a, b = node.args
        if ex.equals(a, 1) and b.op == "exp":
            return ex.neg(ex.apply("expm1", *b.args))
        if a.op == "exp" and ex.equals(b, 1):
            return ex.apply("expm1", *a.args)
    return node


def logarithm(node: Node) -> Node:
    """ln of it, with the factors exp(u) taken out, since they could round to zero."""
    if node.op == "exp":
        return node.args[0]
    if node.op == "mul" and any(arg.op == "exp" for arg in node.args):
        return ex.add(*map(logarithm, node.args))
    if node.op == "div" and (top := logarithm(node.args[0])).op != "ln":
        return ex.sub(top, logarithm(node.args[1]))
    return ex.apply("ln", node)


class Formulas:
    def __init__(self, scenario: Scenario, cap_exponents: bool) -> None:
        self._scenario, self._equations = scenario, scenario.declaration.equations
        self._definitions = {line.name: line for line in self._equations.definitions}
        self._cap_exponents = cap_exponents
        self._has_past = ex.folder(lambda node, parts: node.op == "past" or any(parts))
        self._rights = [line.right for line in self._equations.lines if line.kind in ("rate", "next")]

    def rate(self, index: int) -> Node:
        return self._finished(self._rights[index])

    def per_capita(self, index: int) -> Node:
        """Of a species whose rate has itself as a factor, which may lie within a part or a function."""
        name, right = self._equations.species[index], self._rights[index]
        opened = self._opener(lambda body, _: ex.factor_out(body, name) is not None)
        growth = ex.factor_out(right, name) or ex.factor_out(opened(right), name)
        return self._finished(growth or ex.div(right, ex.symbol(name)))

    def definitions(self, rights: Iterable[Node]) -> list[Line]:
        """The parts and functions that these use, in working order."""
        needed, kept = {name for right in rights for name in ex.names(right)}, []
        for line in reversed(self._equations.definitions):
            if line.name in needed:
                right = self._finished(line.right)
                needed |= {*ex.names(right)} - {*line.arguments}
                # As an argument, t or pi is an ordinary name.
                own = {name: f" {name}" if name in (TIME, *CONSTANTS) else name for name in line.arguments}
                right = ex.substitute(right, {old: ex.symbol(new) for old, new in own.items()})
                kept.append(replace(line, right=right, arguments=tuple(own.values())))
        return kept[::-1]

    def _opener(self, wanted: Callable[[Node, Line], bool]) -> Callable[[Node], Node]:
        """A rewriter that fills in those definitions whose bodies are `wanted`."""

        def opened(node: Node) -> Node:
            line = self._definitions.get(node.name)
            if not line or (node.op == "call") != bool(line.arguments):
                return node
            body = rewrite(ex.substitute(line.right, dict(zip(line.arguments, node.args, strict=True))))
            return body if wanted(body, line) else node

        rewrite = ex.rewriter(opened)
        return rewrite

    def _finished(self, node: Node) -> Node:
        if self._equations.pasts:
            # A function's argument can set a lag, so such a function is filled in.
            node = self._opener(lambda body, line: bool(line.arguments) and self._has_past(body))(node)
            node = ex.rewriter(self._with_lag)(node)
        node = ex.rewriter(_without_cancellation)(node)
        return ex.rewriter(capped)(node) if self._cap_exponents else node

    def _with_lag(self, node: Node) -> Node:
        """A delayed value that has no effect, or a lag of 0, becomes the present value."""
        if node.op != "past":
            return node
        equations, species = self._equations, ex.symbol(node.name)
        filler = Filler(equations.definitions, equations.species, equations.discrete)
        (lag,) = filler.rate(Line("rate", node.name, node, 0)).args
        index, length = equations.species.index(node.name), specialiser(self._scenario.parameters)(lag).value
        matters = any((past.source, past.mean) == (index, length) for past in self._scenario.pasts)
        return lagged(species, index, lag) if matters else species
