"""Python with SciPy."""

import keyword

from lvdash.equations.expression import FUNCTIONS
from lvdash.export.scripts.plan import Language, Plan, doses, numbers
from lvdash.export.scripts.program import Dialect, program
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


def _solving(scenario: Scenario, plan: Plan) -> list[str]:
    interrupted = scenario.doses or scenario.extinction_threshold
    return [*_events(scenario, plan), "", _INTERRUPTED] if interrupted else [_SMOOTH]


_DIALECT = Dialect(
    language=_PYTHON,
    imports=lambda discrete: [
        "import numpy as np",
        *["from scipy.integrate import solve_ivp"] * (not discrete),
    ],
    assign="=",
    sequence="[{}]",
    array="np.array([{}])",
    nested="[{}]",
    matrix="np.array([\n{},\n])",
    times_matrix="@",
    indent="    ",
    rate_function="def rates(t, state):\n{}",
    unpack=lambda names: [f"{', '.join(names)}{',' * (len(names) == 1)} = state"],
    give_each="return [\n{},\n]",
    give_array="return {}",
    generations="np.arange({} + 1)",
    times="np.arange(1001) * {} / 1000",
    iterating=_MAP,
    solving=_solving,
    output=_OUTPUT,
)


def python_script(scenario: Scenario) -> str:
    return program(scenario, _DIALECT)
