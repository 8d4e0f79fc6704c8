"""The one outline of the Python and R scripts: values, a rate function, starts, a solver, and the output."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from lvdash.export.scripts.plan import Language, Plan, heading, make_plan, numbers, starts
from lvdash.scenario.numbers import exact
from lvdash.scenario.schema import Scenario


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """How a language writes each part of the outline. In a template, {} stands for the contents."""

    language: Language
    imports: Callable[[bool], list[str]]
    """Given whether the model goes by generations."""
    assign: str
    sequence: str
    """Plain numbers."""
    array: str
    """Numbers to calculate with."""
    nested: str
    """A list of sequences."""
    matrix: str
    """From its rows, each a sequence on a line of its own."""
    times_matrix: str
    indent: str
    rate_function: str
    unpack: Callable[[Sequence[str]], list[str]]
    """Lines that give each entry of `state` its name."""
    give_each: str
    give_array: str
    """How the rate function returns one expression a line, or a single one for all."""
    generations: str
    times: str
    """The rows' times, given the duration."""
    iterating: str
    solving: Callable[[Scenario, Plan], list[str]]
    """What defines run(start), for a map and for a flow."""
    output: str
    """Here, and in the solving, COUNT stands for the number of species and HEADER for their symbols."""

    def assignments(self, values: dict[str, str]) -> list[str]:
        return [f"{name} {self.assign} {value}" for name, value in values.items()]

    def indented(self, lines: Iterable[str], separator: str = "") -> str:
        return textwrap.indent(f"{separator}\n".join(lines), self.indent)


def _written_out(plan: Plan, dialect: Dialect) -> tuple[dict[str, str], list[str]]:
    """(values, the rate function's body)."""
    body = [
        *dialect.unpack(list(plan.rates)),
        *dialect.assignments(plan.helpers),
        dialect.give_each.format(dialect.indented(plan.rates.values(), ",")),
    ]
    return {name: exact(value) for name, value in plan.parameters.items()}, body


def _as_matrix(scenario: Scenario, dialect: Dialect) -> tuple[dict[str, str], list[str]]:
    """The same for a large community."""

    def array(values: Sequence[float]) -> str:
        return dialect.array.format(numbers(values))

    rows = (dialect.sequence.format(numbers(row)) for row in scenario.parameters["A"])
    values = {"r": array(scenario.parameters["r"]), "A": dialect.matrix.format(dialect.indented(rows, ","))}
    growth = f"r + A {dialect.times_matrix} state"
    if scenario.harvest:
        values["h"] = array(scenario.harvest)
        growth += " - h"
    if seasons := scenario.seasons:
        values |= {"mu": array(seasons.amplitude), "nu": exact(seasons.frequency)}
        growth += f" + mu * {dialect.language.functions.get('sin', 'sin')}(nu * t)"
    return values, [dialect.give_array.format(f"state * ({growth})")]


def program(scenario: Scenario, dialect: Dialect) -> str:
    plan, discrete = make_plan(scenario, dialect.language), scenario.declaration.discrete
    values, body = _written_out(plan, dialect) if plan.rates else _as_matrix(scenario, dialect)
    run = {
        "starts": dialect.nested.format(
            ", ".join(dialect.sequence.format(numbers(s)) for s in starts(scenario, plan))
        ),
        "times": (dialect.generations if discrete else dialect.times).format(exact(scenario.t_end)),
    }
    count = len(scenario.initial)
    header = ",".join([*plan.rates][:count] or scenario.declaration.symbols)
    solving = [dialect.iterating] if discrete else dialect.solving(scenario, plan)
    sections = [
        [*heading(scenario, plan), *dialect.imports(discrete)],
        dialect.assignments(values),
        [dialect.rate_function.format(dialect.indented(["# The next generation."] * discrete + body))],
        dialect.assignments(run),
        *(
            [part.replace("COUNT", str(count)).replace("HEADER", header)]
            for part in ("\n".join(solving), dialect.output)
        ),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines) + "\n"
