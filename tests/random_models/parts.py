"""Random models from common parts. Each is written without units, and given to lvdash in random ones."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from tests.support import typed

NAMES = "xyzw"


@dataclass
class Model:
    rights: list[str]
    """In Python's syntax, which lvdash reads too."""
    start: list[float]
    total: bool = False
    """Whether the sum of the variables is conserved."""
    forcing: str = "none"
    moments: list[float] = field(default_factory=list)
    """Where the reference solver must stop, so as to miss no brief feature."""
    unit: np.ndarray = field(default_factory=lambda: np.ones(1))
    time_unit: float = 1.0

    def scenario(self, duration):
        def in_units(right):
            return re.sub(r"\b[xyzwt]\b", lambda name: f"({name[0]}/U{name[0]})", right)

        lines = [
            f"{name}' = (U{name}/Ut)*({in_units(right)})"
            for name, right in zip(NAMES, self.rights, strict=False)
        ]
        values = {f"U{name}": unit for name, unit in zip(NAMES, self.unit.tolist(), strict=False)}
        initial = (self.start * self.unit).tolist()
        return typed(lines, values | {"Ut": self.time_unit}, initial, t_end=duration * self.time_unit)


class Dice:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def number(self, low, high):
        return float(f"{math.exp(self.random.uniform(math.log(low), math.log(high))):.4g}")

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def switch(self, u):
        level, steepness = self.number(0.2, 0.9), self.pick(2, 4, 20, 80, 300)
        return self.pick(
            f"({u}/{level})**{min(steepness, 80)}/(1 + ({u}/{level})**{min(steepness, 80)})",
            f"1/(1 + exp(-{steepness}*({u} - {level})))",
            f"(1 + tanh({steepness}*({u} - {level})))/2",
        )

    def growth(self, u):
        return self.pick(
            f"{u}*(1 - {u})", f"4*{u}*({u} - {self.number(0.05, 0.4)})*(1 - {u})", f"{u}*(1 - {u}**3)"
        )

    def saturation(self, u):
        half = self.number(0.08, 1)
        return self.pick(
            f"{u}/({half} + {u})",
            f"{u}**2/({half}**2 + {u}**2)",
            f"(1 - exp(-{u}/{half}))",
            f"{u}/({half} + {u} + {u}**2)",
            u,
        )

    def harvest(self, u):
        rate = self.number(0.02, 0.4)
        return self.pick(
            "0",
            "0",
            f"{rate}*{u}",
            f"{rate / 2}",
            f"{rate}*{u}*{self.switch(u)}",
            f"{rate}*{self.saturation(u)}",
        )


def _one_species(dice):
    gene = f"{dice.number(0.01, 0.2)} + {dice.switch('x')} - x"
    return Model([dice.pick(gene, f"{dice.growth('x')} - {dice.harvest('x')}")], [dice.number(0.05, 1.5)])


def _predator_and_prey(dice):
    eaten, crowding = f"{dice.saturation('x')}*y", dice.pick(0, 0, dice.number(0.02, 0.5))
    predator = f"{dice.number(0.3, 2)}*({eaten} - {dice.number(0.15, 0.7)}*y) - {crowding}*y**2"
    return Model(
        [f"{dice.growth('x')} - {eaten} - {dice.harvest('x')}", predator],
        [dice.number(0.3, 1), dice.number(0.03, 0.5)],
    )


def _switching_pair(dice):
    first = f"0.03 + {dice.number(0.7, 2)}*(1 - {dice.switch('y')}) - x"
    second = dice.pick(f"(1 - {dice.switch('x')})", dice.switch("x"))
    return Model(
        [first, f"{dice.number(0.2, 3)}*(0.02 + {second} - y)"], [dice.number(0.05, 1.5) for _ in range(2)]
    )


def _competitors(dice):
    rights = [f"{dice.growth(u)} - {dice.number(0.2, 1.5)}*{u}*{dice.saturation(v)}" for u, v in ("xy", "yx")]
    return Model(rights, [dice.number(0.2, 1) for _ in range(2)])


def _epidemic(dice):
    infection = f"{dice.number(0.3, 4)}*x*{dice.saturation('y')}"
    recovery, waning = f"{dice.number(0.2, 1)}*y", f"{dice.number(0.02, 0.5)}*z"
    seed = dice.number(1e-6, 0.1)
    rights = [f"{waning} - {infection}", f"{infection} - {recovery}", f"{recovery} - {waning}"]
    return Model(rights, [1 - seed, seed, 0], total=True)


def _force(model, dice):
    """Takes some of the first variable away, and gives it to the last if there is a total."""
    when, width = dice.number(3, 35), dice.number(1e-3, 0.3)
    around = [when + k * width for k in (-6, -1, 0, 1, 6)]
    model.forcing, term, model.moments = dice.pick(
        *[("none", "", [])] * 3,
        ("none", "0*sin(t)", []),
        ("repeated", f"{dice.number(0.05, 0.5)}*sin({dice.number(0.3, 3)}*t)**2", []),
        ("once", f"exp(-((t - {when})/{width})**2)/{width}", around),
        ("once", f"(t > {when})*(t < {when + width})/{width}", around),
        (
            "repeated",
            f"(mod(t, 8) < {width})*{dice.number(0.1, 1)}/{width}",
            [8 * k + s for k in range(200) for s in (0, width)],
        ),
    )
    if term:
        model.rights[0] += f" - x*({term})"
        model.rights[-1] += f" + x*({term})" * model.total


def random_model(seed):
    dice = Dice(seed)
    model = dice.pick(
        _one_species, _predator_and_prey, _predator_and_prey, _switching_pair, _competitors, _epidemic
    )(dice)
    _force(model, dice)
    units = [dice.number(1e-6, 1e6) for _ in model.start]
    model.unit, model.time_unit = (
        np.array([units[0]] * len(units) if model.total else units),
        dice.number(1e-3, 1e3),
    )
    return model
