"""The formulas that the equations need, checked for what XPPAUT would evaluate in another way than lvdash."""

from collections.abc import Iterable

from lvdash.equations import expression as ex
from lvdash.equations.expression import TIME, Node
from lvdash.equations.statements import MAX_LINES
from lvdash.scenario.errors import quoted
from lvdash.scenario.xpp.declarations import Declarations
from lvdash.scenario.xpp.formulas import BUILT_IN, read_formula
from lvdash.scenario.xpp.lines import Line


class System:
    def __init__(self, declarations: Declarations, notes: list[str]) -> None:
        self._declarations, self._names, self._notes = declarations, declarations.names, notes
        self.formulas: dict[str, Node] = {}
        """Of the variables, and of the functions and quantities that they need."""
        self.pasts: dict[str, Node] = {}
        """Of each delayed variable, its value before the start: 0 unless `x(0)=` gives another."""
        self._uses: dict[str, set[str]] = {}
        self.needed = {*declarations.variables}
        """Every name that has an effect, t included."""
        while unread := [name for name in self._names if name in self.needed and name not in self._uses]:
            self._read(unread[0])
        for name in self.formulas:
            self._check_order(name)
        for name in self.pasts:
            self._check_past(name)

    def reach(self, names: Iterable[str]) -> set[str]:
        """`names` and all that they are computed from, down to variables, parameters and time."""
        reached, waiting = set(), [*names]
        while waiting:
            name = waiting.pop()
            if name not in reached and not self.is_kind(name, "variable"):
                waiting += self._uses.get(name, ())
            reached.add(name)
        return reached

    def is_kind(self, name: str, *kinds: str) -> bool:
        return name in self._names and self._names[name].kind in kinds

    def _read(self, name: str) -> None:
        declared, self._uses[name] = self._names[name], set()
        if declared.kind == "parameter":
            return
        if len(self.formulas) == MAX_LINES:
            raise declared.line.refusal(
                f"the equations need more than {MAX_LINES} lines, the limit. Merge some."
            )
        arguments = [argument.lower() for argument in declared.arguments]
        self.formulas[name] = read_formula(declared.formula, declared.line, self._notes)
        self._uses[name] = self._checked_names(self.formulas[name], declared.line, arguments)

    def _checked_names(self, formula: Node, line: Line, arguments: list[str]) -> set[str]:
        """The file's names in a formula, and t. They are needed from now on."""
        names = set()
        for node in ex.branches([formula]):
            if node.op == "call":
                self._check_call(node, line, arguments)
            elif node.op != "name" or node.name in (*arguments, "pi"):
                continue
            elif self.is_kind(node.name, "function"):
                raise line.refusal(f"{quoted(node.name)} is a function. Give its arguments in brackets.")
            elif node.name not in self._names and node.name != TIME:
                raise line.refusal(
                    f"{quoted(node.name)} is not defined. Give it a value with par, or a formula."
                )
            names.add(node.name)
        self.needed |= names
        return names

    def _check_call(self, call: Node, line: Line, arguments: list[str]) -> None:
        name = call.name
        if name in arguments or not (name in BUILT_IN or self.is_kind(name, "function")):
            raise line.refusal(f"there is no function {quoted(name)}. For a product, put * before the bracket.")
        count = BUILT_IN.get(name) or len(self._names[name].arguments)
        if len(call.args) != count:
            raise line.refusal(f"{quoted(name)} has {len(call.args)} arguments here. Give it {count}.")
        if name != "delay":
            return
        variable = call.args[0].name
        if variable in arguments or not self.is_kind(variable, "variable"):
            raise line.refusal("“delay” takes a variable that has an equation, as in delay(x,tau).")
        if variable not in self.pasts:
            self.pasts[variable] = ex.ZERO
            if past := self._declarations.pasts.get(variable):
                self.pasts[variable] = read_formula(past.text, past.line, self._notes)
                self._checked_names(self.pasts[variable], past.line, [])

    def _check_order(self, name: str) -> None:
        """XPPAUT works out derived parameters once, and fixed quantities at each step, from the top down."""
        declared, order = self._names[name], [*self._names]
        sources = self.reach(self._uses[name])
        if name in sources and declared.kind != "variable":
            raise declared.line.refusal(f"{quoted(name)} is defined by itself. Give it an equation instead.")
        if declared.kind not in ("fixed", "derived"):
            return
        for source in sorted(sources):
            if declared.kind == "derived" and (source == TIME or self.is_kind(source, "variable", "fixed")):
                raise declared.line.refusal(
                    f"the derived parameter {quoted(name)} uses {quoted(source)}, which is no parameter. Remove the !."
                )
            if self.is_kind(source, declared.kind) and order.index(source) > order.index(name):
                raise declared.line.refusal(
                    f"{quoted(name)} uses {quoted(source)} before line {self._names[source].line.number} "
                    "defines it, so XPPAUT would take a stale value. Move that line above this one."
                )

    def _check_past(self, variable: str) -> None:
        """t may stand in the formula itself, where it can be replaced by the delayed time."""
        for source in sorted(self.reach({*ex.names(self.pasts[variable])} - {TIME})):
            if source == TIME or self.is_kind(source, "variable", "fixed"):
                raise self._declarations.pasts[variable].line.refusal(
                    f"the past of {quoted(variable)} depends on {quoted(source)}. Write it out in t and parameters."
                )
