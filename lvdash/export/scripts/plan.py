"""What all scripts share: the scenario as named values and equations, in a language's own names and syntax."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from lvdash.equations import expression as ex
from lvdash.equations.expression import CONSTANTS
from lvdash.equations.tokens import GREEK
from lvdash.scenario.errors import InputError
from lvdash.scenario.numbers import exact
from lvdash.scenario.schema import Delay, Scenario
from lvdash.solvers.simulate import simulate

MOST_WRITTEN_OUT = 12
"""A larger community is written as a matrix product."""
_WORDS = {letter: word for word, letter in GREEK.items()}
_SIGNS = {"add": (" + ", 0), "sub": (" - ", 0), "mul": (" * ", 1), "div": (" / ", 1)}


@dataclass(frozen=True)
class Language:
    title: str
    reserved: Collection[str]
    functions: Mapping[str, str]
    """Where its name differs from ours."""
    power: str = "^"
    lag: Callable[[str, int, str], str] | None = None
    """Gives the value of a state (by name and index) some time ago."""
    longest_name: int = 40
    fold: Callable[[str], str] = str
    """How it compares names."""


@dataclass
class Plan:
    language: Language
    parameters: dict[str, float] = field(default_factory=dict)
    helpers: dict[str, str] = field(default_factory=dict)
    rates: dict[str, str] = field(default_factory=dict)
    """By state: the species, then the delays' variables."""
    sources: list[int] = field(default_factory=list)
    """For each state, the species whose starting value it takes."""
    _names: dict[str, str] = field(default_factory=dict)

    def name(self, symbol: str) -> str:
        """A name of plain letters that means nothing else in the language. Ours start with a space."""
        if symbol not in self._names:
            language = self.language
            spelt = "".join(
                _WORDS.get(c) or (c if c.isascii() else unicodedata.name(c).split()[-1].title())
                for c in symbol.strip()
            )
            name, count = (stem := re.sub(r"\W", "", spelt)[: language.longest_name]), 0
            while language.fold(name) in {*language.reserved, *map(language.fold, self._names.values())}:
                count += 1
                name = f"{stem[: language.longest_name - 4]}_{count if count > 1 else ''}"
            self._names[symbol] = name
        return self._names[symbol]

    def value(self, symbol: str, number: float) -> ex.Node:
        self.parameters[self.name(symbol)] = number
        return ex.symbol(symbol)

    def code(self, node: ex.Node, least: int = 0, follows: bool = False) -> str:
        """In brackets if it binds less tightly than `least`, or is negative and `follows` a sign."""
        if node.op == "name":
            constant = node.name in CONSTANTS and node.name not in self._names
            return (
                "t"
                if node.name == "t"
                else self.language.functions.get("pi", "pi")
                if constant
                else self.name(node.name)
            )
        if node.op == "number":
            text, level = exact(node.value), 3 if node.value >= 0 else 0
        elif node.op in _SIGNS:
            sign, level = _SIGNS[node.op]
            text = self.code(node.args[0], level) + sign + self.code(node.args[1], level + 1, follows=True)
        elif node.op == "neg":
            text, level = "-" + self.code(node.args[0], 2), 1
        elif node.op == "pow":
            text, level = self.code(node.args[0], 3) + self.language.power + self.code(node.args[1], 3), 2
        elif node.op == "lag" and self.language.lag:
            state = self.code(node.args[0])
            text, level = self.language.lag(state, int(node.value), self.code(node.args[1])), 3
        else:
            text, level = (
                f"{self.language.functions.get(node.op, node.op)}({', '.join(map(self.code, node.args))})",
                3,
            )
        return f"({text})" if level < least or (text.startswith("-") and follows) else text


def refuse(language: Language, features: Mapping[str, object]) -> None:
    if missing := [name for name, present in features.items() if present]:
        raise InputError(
            f"The {language.title} script cannot express {' or '.join(missing)}. Remove that, or download the CSV."
        )


def _remembered(
    plan: Plan, delay: Delay, k: int, source: ex.Node, extra: dict[str, tuple[ex.Node, int]]
) -> ex.Node:
    """What stands in for a delayed species, adding any variables that takes to `extra`."""
    mean = plan.value(f" tau{k}", delay.mean)
    if delay.shape:
        for stage in range(1, delay.shape + 1):
            own = ex.symbol(f" m{k}_{stage}")
            extra[own.name] = ex.mul(ex.div(ex.number(delay.shape), mean), ex.sub(source, own)), delay.source
            source = own
        return source
    reach = ex.mul(ex.number(2 if delay.kernel == "uniform" else 1), mean)
    past = ex.Node("lag", (source, reach), value=delay.source)
    if delay.kernel == "fixed":
        return past
    extra[f" m{k}"] = ex.div(ex.sub(source, past), reach), delay.source
    return ex.symbol(f" m{k}")


def _community(plan: Plan, scenario: Scenario, extra: dict[str, tuple[ex.Node, int]]) -> list[ex.Node]:
    x, rights = list(map(ex.symbol, scenario.declaration.symbols)), []
    lags = {(delay.target, delay.source): (k, delay) for k, delay in enumerate(scenario.lags, 1)}
    for i, row in enumerate(scenario.parameters["A"]):
        growth = plan.value(f" r{i + 1}", scenario.parameters["r"][i])
        for j, effect in enumerate(row):
            if effect:
                felt = _remembered(plan, lags[i, j][1], lags[i, j][0], x[j], extra) if (i, j) in lags else x[j]
                growth = ex.add(growth, ex.mul(plan.value(f" a{i + 1}_{j + 1}", effect), felt))
        rights.append(ex.mul(x[i], growth))
    return rights


def make_plan(scenario: Scenario, language: Language) -> Plan:
    """Without rates for a community too large to write out."""
    model, plan, large = scenario.declaration, Plan(language), len(scenario.initial) > MOST_WRITTEN_OUT
    plain = not scenario.dynamics().multiplicative.all()
    floored = (
        plain
        and not scenario.is_noisy
        and any(caveat.kind == "held" for caveat in simulate(scenario, 2).caveats)
    )
    refuse(
        language,
        {
            "noise": scenario.is_noisy,
            "a pulse with a duration": any(pulse.duration for pulse in scenario.doses),
            "a fixed or uniform delay": not language.lag and any(not delay.shape for delay in scenario.lags),
            f"delays in more than {MOST_WRITTEN_OUT} species": large and scenario.lags,
            "a population held at zero against its equation": floored,
        },
    )
    if large:
        return plan
    states = [plan.name(symbol) for symbol in model.symbols]
    for parameter in model.parameters:
        plan.value(parameter.name, scenario.parameters[parameter.name])
    extra: dict[str, tuple[ex.Node, int]] = {}
    lines = model.equations.lines if model.text else ()
    plan.helpers = {
        plan.name(line.name): plan.code(line.right)
        for line in (model.equations.definitions if model.text else ())
    }
    rights = [line.right for line in lines if line.kind in ("rate", "next")] or _community(
        plan, scenario, extra
    )
    for i, (state, symbol, right) in enumerate(zip(states, model.symbols, rights, strict=True)):
        if scenario.harvest and scenario.harvest[i]:
            right = ex.sub(right, ex.mul(plan.value(f" h{i + 1}", scenario.harvest[i]), ex.symbol(symbol)))
        if (seasons := scenario.seasons) and seasons.amplitude[i]:
            swing = ex.apply("sin", ex.mul(plan.value(" nu", seasons.frequency), ex.symbol("t")))
            right = ex.add(
                right, ex.mul(ex.mul(plan.value(f" mu{i + 1}", seasons.amplitude[i]), swing), ex.symbol(symbol))
            )
        plan.rates[state] = plan.code(right)
    plan.rates |= {plan.name(name): plan.code(right) for name, (right, _) in extra.items()}
    plan.sources = [*range(len(states)), *(source for _, source in extra.values())]
    return plan


def numbers(values: Collection[float]) -> str:
    return ", ".join(map(exact, values))


def heading(scenario: Scenario, plan: Plan) -> list[str]:
    """Comment lines. A name keeps only characters that can do nothing in any of the languages."""
    names = (re.sub(r"[^\w .,()-]", "?", name) for name in scenario.species)
    key = ", ".join(f"{state} = {name}" for state, name in zip(plan.rates, names, strict=False))
    return [f"# {scenario.model}, exported from lvdash", *([f"# {key}"] if key else [])]


def starts(scenario: Scenario, plan: Plan) -> list[list[float]]:
    return [[start[i] for i in plan.sources or range(len(start))] for start in scenario.starts]


def doses(scenario: Scenario, plan: Plan) -> list[tuple[float, float, list[float], list[float]]]:
    """(first time, repeat or 0, shares kept, amounts taken) for each pulse, with an entry for each state."""
    none = [0.0] * len(scenario.initial)
    others = [0.0] * (len(plan.sources) - len(none))
    return [
        (
            pulse.time,
            pulse.every or 0.0,
            [round(1 - share, 15) for share in (*(pulse.fraction or none), *others)],
            [*(pulse.amount or none), *others],
        )
        for pulse in scenario.doses
    ]
