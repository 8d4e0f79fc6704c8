"""Python with SciPy."""

import keyword

from lvdash.equations.expression import FUNCTIONS
from lvdash.export.scripts.plan import Language, Plan, doses, filled, heading, make_plan, numbers, starts
from lvdash.scenario.numbers import exact
from lvdash.scenario.schema import Scenario

_OWN = "np solve_ivp rates run state start starts times rows doses threshold falls number results event time row plt zip round float print range len list sorted enumerate abs min max"
_PYTHON = Language(
    "Python (SciPy)",
    {*keyword.kwlist, *_OWN.split()},
    {name: f"np.{name}" for name in (*FUNCTIONS, "pi")}
    | {"ln": "np.log", "atan": "np.arctan", "min": "min", "max": "max"},
    power="**",
)
_SOLVE = 'method="LSODA", rtol=1e-11, atol=1e-30'

_MAP = """def run(start):
    rows = [start]
    for t in times[:-1]:
        rows.append(rates(t, rows[-1]))
    return np.array(rows)"""

_SMOOTH = f"""def run(start):
    return solve_ivp(rates, times[[0, -1]], start, t_eval=times, {_SOLVE}).y.T"""

_INTERRUPTED = f"""def run(start):
    # Solve up to the next dose or extinction, apply it, and go on.
    t, state, rows = 0, np.array(start, float), []
    while True:
        for time, kept, taken in doses:
            if time == t:
                state = np.maximum(state * kept - taken, 0)
        state[:COUNT][state[:COUNT] <= threshold * (1 + 1e-9)] = 0
        if t >= times[-1]:
            return np.array([*rows, state])
        stop = min([time for time, _, _ in doses if time > t] + [times[-1]])
        leg = solve_ivp(rates, (t, stop), state, dense_output=True, events=falls, {_SOLVE})
        rows += [leg.sol(time) for time in times[(times >= t) & (times < leg.t[-1])]]
        if not leg.success:
            return np.array(rows)
        t, state = leg.t[-1], leg.y[:, -1].copy()"""

_OUTPUT = """print("start,t,HEADER")
results = [run(start)[:, :COUNT] for start in starts]
for number, rows in enumerate(results, 1):
    for time, row in zip(times, rows):
        print(number, time, *row, sep=",")

try:
    import matplotlib.pyplot as plt
except ImportError:
    pass
else:
    plt.plot(times[: len(results[0])], results[0])
    plt.legend("HEADER".split(","))
    plt.show()"""


def _rates(scenario: Scenario, plan: Plan) -> list[str]:
    if plan.rates:
        body = [
            f"{', '.join(plan.rates)}{',' * (len(plan.rates) == 1)} = state",
            *(f"{name} = {code}" for name, code in plan.helpers.items()),
        ]
        body += ["return [", *(f"    {code}," for code in plan.rates.values()), "]"]
        values = [f"{name} = {exact(value)}" for name, value in plan.parameters.items()]
    else:
        rows = [f"    [{numbers(row)}]," for row in scenario.parameters["A"]]
        values, growth = (
            [f"r = np.array([{numbers(scenario.parameters['r'])}])", "A = np.array([", *rows, "])"],
            "r + A @ state",
        )
        if scenario.harvest:
            values, growth = [*values, f"h = np.array([{numbers(scenario.harvest)}])"], f"{growth} - h"
        if seasons := scenario.seasons:
            values += [f"mu = np.array([{numbers(seasons.amplitude)}])", f"nu = {exact(seasons.frequency)}"]
            growth += " + mu * np.sin(nu * t)"
        body = [f"return state * ({growth})"]
    note = ["    # The next generation."] * scenario.declaration.discrete
    return [*values, "", "", "def rates(t, state):", *note, *(f"    {line}" for line in body)]


def _events(scenario: Scenario, plan: Plan) -> list[str]:
    lines = ["doses = []  # (time, shares kept, amounts taken)"]
    for first, every, kept, taken in doses(scenario, plan):
        dose = f"[{numbers(kept)}], [{numbers(taken)}]"
        count = int((scenario.t_end - first) / every + 1e-9) + 1 if every else 0
        repeated = f"[(round({exact(first)} + k * {exact(every)}, 12), {dose}) for k in range({count})]"
        lines.append(f"doses += {repeated if every else f'[({exact(first)}, {dose})]'}")
    if not scenario.extinction_threshold:
        return [*lines, "threshold, falls = 0, None"]
    falls = [
        "falls = [lambda t, state, i=i: state[i] - threshold for i in range(COUNT)]",
        "for event in falls:",
        "    event.terminal, event.direction = True, -1",
    ]
    return [*lines, f"threshold = {exact(scenario.extinction_threshold)}", *falls]


def python_script(scenario: Scenario) -> str:
    plan, discrete, end = make_plan(scenario, _PYTHON), scenario.declaration.discrete, exact(scenario.t_end)
    interrupted = scenario.doses or scenario.extinction_threshold
    solving = [
        f"starts = [{', '.join(f'[{numbers(start)}]' for start in starts(scenario, plan))}]",
        f"times = np.arange({end} + 1)" if discrete else f"times = np.arange(1001) * {end} / 1000",
        *(_events(scenario, plan) if interrupted else ()),
        "", "", _MAP if discrete else _INTERRUPTED if interrupted else _SMOOTH, "", "", _OUTPUT,
    ]  # fmt: skip
    imports = ["import numpy as np", *["from scipy.integrate import solve_ivp"] * (not discrete), ""]
    tail = filled(solving, scenario, plan)
    return "\n".join([*heading(scenario, plan), *imports, *_rates(scenario, plan), "", "", tail, ""])
