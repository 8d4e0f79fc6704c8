"""A file's formulas as typed equations: XPPAUT's names and functions in lvdash's terms."""

import re
from collections.abc import Collection, Iterator, Mapping

from lvdash.equations import expression as ex
from lvdash.equations.constants import specialiser
from lvdash.equations.expression import COMPARISONS, TIME, ZERO, Node, apply
from lvdash.equations.statements import MAX_LINE_LENGTH
from lvdash.scenario.errors import quoted
from lvdash.scenario.xpp.declarations import Declaration, Declarations
from lvdash.scenario.xpp.lines import Line
from lvdash.scenario.xpp.notation import written
from lvdash.scenario.xpp.system import System

_RENAMED_FUNCTIONS = {"log": "ln", "flr": "floor"}
_MISSING_FUNCTIONS = {
    "asin": "asin(u) = 2*atan(u/(1 + sqrt(1 - u^2)))",
    "acos": "acos(u) = pi/2 - 2*atan(u/(1 + sqrt(1 - u^2)))",
    "atan2": "atan2(v, u) = if(u > 0, atan(v/u), if(u < 0, atan(v/u) + if(v < 0, -pi, pi), sign(v)*pi/2))",
    "ceil": "ceil(u) = -floor(-u)",
    # XPPAUT adds the divisor to C's remainder if that is negative. Only for a positive divisor is that `mod`.
    "xpp_mod": "xpp_mod(u, v) = mod(u, abs(v)) + if(u < 0 and mod(u, abs(v)) > 0, v - abs(v), 0)",
}
_TAKEN = {"and", "or", "floor", "ln", "xpp_mod", "function", "zeros"}
"""Words that typed equations need, or that mark the lines around pasted R and MATLAB code."""
_MOST_WRITTEN_OUT = 4 * MAX_LINE_LENGTH
"""Operations in a formula with its branches repeated. More cannot fit a line, and could take long to write."""


class Translator:
    def __init__(
        self, declarations: Declarations, system: System, starts: Mapping[str, float], notes: list[str]
    ) -> None:
        self._declarations, self._system, self._starts, self._notes = declarations, system, starts, notes
        self._called: set[str] = set()
        self._spellings = {TIME: TIME, "pi": "pi"}
        for name, declared in declarations.names.items():
            if name in system.needed:
                self._spellings[name] = self._usable(declared.spelling, self._spellings.values())
                if self._spellings[name] != declared.spelling:
                    notes.append(
                        declared.line.says(
                            f"{quoted(declared.spelling)} is called {self._spellings[name]} here."
                        )
                    )

    def spelling(self, name: str) -> str:
        return self._spellings[name]

    def lines(self, discrete: bool) -> Iterator[Line]:
        """The equations, then the definitions, each with the number of the line that it comes from."""
        names, formulas = self._declarations.names, self._system.formulas
        needed = [name for name in names if name in formulas]
        for name in sorted(needed, key=lambda name: names[name].kind != "variable"):
            yield Line(names[name].line.number, self._line(name, names[name], discrete))
        for function, text in _MISSING_FUNCTIONS.items():
            if function in self._called:
                yield Line(names[needed[-1]].line.number, text)

    def past_is_start(self, variable: str) -> bool:
        """Whether the past is constant at the start's value, as lvdash takes it."""
        past = self._system.pasts[variable]
        return not ex.names(past) and ex.equals(specialiser({})(past), self._starts[variable])

    def _usable(self, spelling: str, avoided: Collection[str]) -> str:
        """`spelling` if typed equations allow it, or else a similar name that the file does not have."""
        usable = re.sub(r"^_", "u_", spelling.replace(".", "_"))
        others = self._declarations.names.keys() - {spelling.lower()}
        while usable in _TAKEN or usable in avoided or usable.lower() in others:
            usable += "_"
        return usable

    def _arguments(self, name: str, declared: Declaration) -> dict[str, str]:
        """An argument must not hide a name that the formula needs.

        Typed equations also take an argument t for the time itself, wherever variables are involved.
        """
        sources = self._system.reach([name])
        hidden = [self._spellings[source] for source in sources if source in self._spellings] + ["pi"]
        if any(self._system.is_kind(source, "variable") for source in sources):
            hidden.append(TIME)
        arguments: dict[str, str] = {}
        for argument in declared.arguments:
            if argument.lower() in arguments:
                raise declared.line.refusal(f"two arguments are called {quoted(argument)}. Rename one.")
            arguments[argument.lower()] = self._usable(argument, (*hidden, *arguments.values()))
        return arguments

    def _line(self, name: str, declared: Declaration, discrete: bool) -> str:
        left, arguments = self._spellings[name], self._arguments(name, declared)
        if declared.kind == "variable":
            left = f"next {left}" if discrete else f"{left}'"
        elif arguments:
            left += f"({', '.join(arguments.values())})"
        right = self._translated(self._system.formulas[name], arguments)
        if ex.folder(lambda _, sizes: 1 + sum(sizes))(right) <= _MOST_WRITTEN_OUT:
            spaced = f"{left} = {written(right)}"
            for text in (spaced, re.sub(r" ?([-+,]) ", r"\1", spaced)):
                if len(text) <= MAX_LINE_LENGTH:
                    return text
        raise declared.line.refusal(
            f"the formula of {quoted(name)} comes to more than {MAX_LINE_LENGTH} characters, the limit. "
            "Give a part of it a name and a line of its own."
        )

    def _translated(self, formula: Node, arguments: Mapping[str, str]) -> Node:
        spellings = {**self._spellings, **arguments}

        def translate(node: Node, args: list[Node]) -> Node:
            match node.op, node.name:
                case "name", name:
                    return ex.symbol(spellings[name])
                case "and" | "or", _:
                    return apply(node.op, *map(_as_condition, args))
                case "call", "delay":
                    return self._delayed(node.args[0].name, args[1])
                case "call", "mod" if not self._is_positive(node.args[1], arguments):
                    self._called.add("xpp_mod")
                    return apply("call", *args, name="xpp_mod")
                case "call", name:
                    self._called.add(name)
                    return apply("call", *args, name=_RENAMED_FUNCTIONS.get(name) or spellings.get(name, name))
            return ex.with_args(node, args)

        return ex.folder(translate)(formula)

    def _is_positive(self, formula: Node, arguments: Mapping[str, str]) -> bool:
        values = self._declarations.values
        constant = specialiser({name: values[name] for name in values if name not in arguments})
        plain = all(node.op != "call" and node.name not in arguments for node in ex.branches([formula]))
        return plain and constant(formula).value > 0

    def _delayed(self, variable: str, lag: Node) -> Node:
        time = ex.symbol(TIME)
        then = apply("sub", time, lag)
        delayed = apply("call", then, name=self._spellings[variable])
        if self.past_is_start(variable):
            return delayed
        past = ex.substitute(self._translated(self._system.pasts[variable], {}), {TIME: then})
        return apply("if", apply("lt", time, lag), past, delayed)


def _as_condition(node: Node) -> Node:
    """Typed equations want comparisons around `and` and `or`. XPPAUT takes any value but 0 for true."""
    return node if node.op in (*COMPARISONS, "and", "or") else apply("gt", apply("abs", node), ZERO)
