"""Equations as MathML, which browsers typeset themselves: no library to load."""

import re
from collections.abc import Sequence

from markupsafe import Markup

from lvdash.equations.expression import Node
from lvdash.equations.parser import Equations, Line
from lvdash.equations.tokens import GREEK
from lvdash.prose.markup import join, species_class, tag
from lvdash.scenario.numbers import exact

_SUM, _PRODUCT, _ATOM = range(3)
_THIN = tag("mspace", width="0.14em")


def name_parts(name: str) -> tuple[str, str]:
    """(letter, subscript): `alpha2` is α with a 2."""
    match = re.fullmatch(r"([^_0-9]+)_?(.*)", name)
    stem, index = match.groups() if match else (name, "")
    return GREEK.get(stem, stem), index


def identifier(name: str, colour: str = "") -> Markup:
    stem, index = name_parts(name)
    # Slanted by CSS: the default italic letters need a maths font, which some devices lack.
    letter = tag("mi", stem, mathvariant="normal", class_=f"variable {colour}")
    return tag("msub", letter, tag("mtext", index, class_=colour)) if index else letter


def row(*parts: str) -> Markup:
    return tag("mrow", *parts)


def operator(sign: str) -> Markup:
    return tag("mo", sign)


def _bracketed(inner: str, left: str = "(", right: str = ")") -> Markup:
    return row(operator(left), inner, operator(right))


def _leads_with_number(node: Node) -> bool:
    return node.op == "number" or (node.op in ("mul", "pow") and _leads_with_number(node.args[0]))


def _typeset(node: Node, species: Sequence[str], least: int = _SUM) -> Markup:
    """Brackets are added where `node` binds less tightly than `least`."""

    def part(index: int, least: int = _SUM) -> Markup:
        return _typeset(node.args[index], species, least)

    match node.op:
        case "number":
            text = exact(node.value)
            markup, level = tag("mn", text), _PRODUCT if "e" in text else _ATOM
        case "name":
            colour = species_class(species.index(node.name)) if node.name in species else ""
            markup, level = identifier(node.name, colour), _ATOM
        case "add" | "sub":
            sign = operator("+" if node.op == "add" else "−")
            markup, level = row(part(0), sign, part(1, _PRODUCT)), _SUM
        case "neg":
            markup, level = row(operator("−"), part(0, _PRODUCT)), _SUM
        case "mul":
            gap = operator("·") if _leads_with_number(node.args[1]) else _THIN
            left = part(0, _SUM if _negative(node.args[0]) else _PRODUCT)
            markup, level = row(left, gap, part(1, _PRODUCT)), _SUM if _negative(node) else _PRODUCT
        case "div":
            markup, level = tag("mfrac", part(0), part(1)), _PRODUCT
        case "pow":
            markup, level = tag("msup", part(0, _ATOM), part(1)), _PRODUCT
        case "sqrt":
            markup, level = tag("msqrt", part(0)), _PRODUCT
        case "abs":
            markup, level = _bracketed(part(0), "|", "|"), _ATOM
        case _:
            inner = join((part(i) for i in range(len(node.args))), operator(","))
            markup, level = row(tag("mi", node.op), _bracketed(inner)), _PRODUCT
    return _bracketed(markup) if level < least else markup


def _negative(node: Node) -> bool:
    return node.op == "neg" or (node.op == "mul" and _negative(node.args[0]))


def derivative(name: str) -> Markup:
    d = tag("mi", "d", mathvariant="normal")
    return tag("mfrac", row(d, name), row(d, identifier("t")))


def _left_side(line: Line, species: Sequence[str]) -> Markup:
    name = identifier(line.name, species_class(species.index(line.name)) if line.name in species else "")
    if line.kind == "rate":
        return derivative(name)
    return row(tag("mtext", "next"), _THIN, _THIN, name) if line.kind == "next" else name


def equation(left: str, right: str) -> Markup:
    return tag("div", tag("math", left, operator("="), right, displaystyle="true"), class_="equation")


def typeset(equations: Equations) -> Markup:
    species = equations.species
    lines = sorted(equations.lines, key=lambda line: line.kind == "abbreviation")
    return join(equation(_left_side(line, species), _typeset(line.right, species)) for line in lines)


def community_equation() -> Markup:
    x_i, x_j = identifier("x_i"), identifier("x_j")
    total = row(tag("msub", tag("mtext", "Σ"), tag("mtext", "j")), _THIN, identifier("A_ij"), _THIN, x_j)
    return equation(derivative(x_i), row(x_i, _bracketed(row(identifier("r_i"), operator("+"), total))))
