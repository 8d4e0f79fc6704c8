"""What `record.py` asks of a release. The tests read the recorded answers, not this file."""

import base64

from tests.support import classic, community, delayed_logistic, typed

TABLE = "year,hare,lynx\n1900,30,4\n1901,47,6\n1902,70,10\n1903,77,35\n1904,36,59\n1905,21,42\n1906,18,19\n1907,21,13\n1908,22,8\n"
OBSERVED = {
    "name": "my counts.csv", "time": "week", "times": [3, 4, 6.5, 6.5],
    "series": [{"name": "mites", "values": [10, None, 0, 2.5]}, None],
}  # fmt: skip


def _ring(n):
    """Too large for a query, so its link is packed."""
    matrix = [[-1.0 if i == j else -0.3137 / (1 + (j - i) % n) for j in range(n)] for i in range(n)]
    return community([1 + i / 7 for i in range(n)], matrix, [0.1 + i / 50 for i in range(n)], t_end=8)


SCENARIOS = {
    "harvest and seasons": classic(t_end=30, harvest=[0.1, 0.05], seasons={"amplitude": [0.3, -0.1], "frequency": 2}),
    "pulses of each kind": classic(
        initial=[5, 2], t_end=20,
        pulses=[{"time": 1, "fraction": [0.5, 0.2], "every": 6.1}, {"time": 7.7, "amount": [0.1, -0.5]}, {"time": 12, "amount": [0.2, 0], "duration": 1.5}],
    ),
    "a threshold and further starts": classic(t_end=20, extinction_threshold=0.05, more_initial=[[4, 2], [0, 1]]),
    "noise": classic(t_end=5, noise={"sigma": [0.1, 0.2], "seed": 7, "runs": 20}),
    "awkward names": classic(t_end=5, species=["=Hare, snowshoe", "Lynx & <b>é</b>"]),
    "uploaded data": classic(t_end=5, data=OBSERVED),
    "fixed delay": delayed_logistic("fixed", 1.2, t_end=15),
    "gamma delay": delayed_logistic("gamma", 2, 3, t_end=15),
    "uniform delay": delayed_logistic("uniform", 1, t_end=15),
    "packed community": _ring(14),
    "typed: textbook signs": typed(
        ["f = a N/(1 + a h N)", "dN/dt = rN(1 − N/K) − f P", "P' = e·f·P − μP   # a comment"],
        {"a": 1, "h": 0.5, "r": 1, "K": 4.5, "e": 0.5, "mu": 0.5}, [3, 1], t_end=20,
    ),
    "typed: functions and time": typed(
        ["x' = x (1 + 0.5 sin(2 pi t)) - x² max(y, 0.2)", "y' = e^(-y) abs(x - 1) + 0.1 sqrt(x) - y tanh(x) log(2)"], {}, [1, 0.5], t_end=4,
    ),
    "typed: letters run together": typed(["x' = ax - bxy", "y' = 1/2x y - c_1 y(t)"], {"a": 1, "b": 0.5, "c_1": 0.7}, [2, 1], t_end=6),
    "typed: names of fields": typed(["x' = model x (1 - x/initial) - id x"], {"model": 1, "initial": 5, "id": 0.1}, [1], t_end=4),
    "typed: parameters with everyday names": typed(
        ["x' = step(1 - x) + mod x - floor x^2 + if - sign x", "y' = pow(2 - y) + and - or y + heav"],
        {"step": 0.5, "mod": 0.1, "floor": 0.2, "if": 0.3, "sign": 0.4, "pow": 0.5, "and": 0.1, "or": 0.2, "heav": 0.1}, [0.2, 1], t_end=3,
    ),
    "typed: parts with everyday names": typed(
        ["step = 1 + x", "dxdt = 0.5 x", "sign = 2", "x' = dxdt - x step/sign"], {}, [2], t_end=3,
    ),
    "typed: products that end in a bracket": typed(["g = r + N", "N' = g(1 - N/K) - c(N) - b(t)N"], {"r": 1, "K": 4, "c": 0.2, "b": 0.01}, [1], t_end=3),
    "typed: held at zero": typed(["N' = N (1 - N) - H"], {"H": 0.3}, [1], t_end=20),
    "typed: a map": typed(["N_{t+1} = r N_t (1 - N_t)"], {"r": 2.8}, [0.2], t_end=12),
    "typed: a map with a parameter n": typed(["x(t+1) = r x/(1 + x^n) + 0.01 x(t)"], {"r": 2, "n": 2}, [0.2], t_end=12),
    "typed: packed": typed(
        [f"x{i}' = x{i} (r{i} - x{i} - 0.3 x{(i + 1) % 12}) # {'species of the lower meadow, ' * 3}" for i in range(12)],
        {f"r{i}": 1 + i / 10 for i in range(12)}, [0.5] * 12, t_end=5,
    ),
}  # fmt: skip

ADDRESSES = [
    "",
    "?view.preset=hare-lynx",
    "?view.preset=teacup&view.turn=-40&view.tilt=10&view.x=2&view.y=0&view.z=1",
    "?model=lotka-volterra&alpha=1e+0&initial=3,4&utm_source=mail&view.log=1&view.embed=1&view.projector=1&view.scheme=dark",
    "?view.preset=enrichment&view.tab=analyse&view.tool=bifurcation&view.across=parameters.K&view.across_from=1&view.across_to=12&view.shown=1",
    "?view.preset=coexistence&view.tab=analyse&view.tool=regimes&view.up=parameters.K1&view.up_from=10&view.up_to=200",
    "?view.preset=coexistence&view.tab=analyse&view.point=1",
    "?view.preset=founder-control&view.tab=analyse&view.tool=geometry",
    "?view.preset=limit-cycle&view.tab=analyse&view.tool=fate",
    "?view.preset=hare-lynx&view.tab=data&view.data=hare-lynx&view.loss=log",
    "?view.preset=adriatic&view.tab=data&view.share=1",
    "?view.lesson=averages&view.step=2",
]

_PAIR = community([1, 2], [[-1, 0.5], [0.25, -2]], [3, 4], t_end=2)
_SHORT = classic(t_end=5)
_PULSED = classic(t_end=5, pulses=[{"time": 1, "fraction": [0.5, 0]}])
_TYPED = typed(["x' = r x (1 - x)"], {"r": 2}, [0.1], t_end=3)
_UPLOAD = {"name": "pelts.csv", "content": base64.b64encode(TABLE.encode()).decode(), "choices": {"time": "year", "column0": "hare", "column1": "lynx"}}  # fmt: skip
_LESSON = {"tab": "lessons", "lesson": "equations", "step": 3}

ACTIONS = [
    # (action, value, scenario, view)
    ("add_start", ["phase-plane", 3, 2], _SHORT, {}),
    ("clear_starts", None, classic(t_end=5, more_initial=[[1, 1]]), {}),
    ("keep_start", None, _SHORT, {}),
    ("pin", None, _SHORT, {}),
    ("unpin", None, _SHORT, {"pinned": [_SHORT]}),
    ("reset", classic(t_end=7), _SHORT, {}),
    ("restore", {"scenario": classic(t_end=7), "view": {"log": True, "tab": "analyse", "tool": "fate"}}, _SHORT, {"projector": True}),
    ("choose_preset", "gause", _SHORT, {}),
    ("choose_model", "mutualism", _SHORT, {}),
    ("open_file", base64.b64encode(b'{"model": "voters", "t_end": 2}').decode(), _SHORT, {}),
    ("add_species", None, _PAIR, {}),
    ("remove_species", 0, _PAIR, {}),
    ("paste_matrix", ["-1\t0\n0\t-3", 0, 0], _PAIR, {"cell": "parameters.A.0.1", "rows": 0, "columns": 0}),
    ("generate", {"size": "3", "connectance": "0.5", "strength": "0.2", "seed": "1"}, _PAIR, {}),
    *(("add_modifier", kind, _PAIR, {}) for kind in ("harvest", "seasons", "kill", "amount", "extinction_threshold", "noise", "delay")),
    ("remove_modifier", ["pulses", 0], _PULSED, {}),
    ("toggle_repeat", 0, _PULSED, {}),
    ("edit_equations", None, _SHORT, {}),
    ("set_equations", {"text": "x' = r x - m x y\ny' = x - y"}, _TYPED, {}),
    ("turn_knobs", [0.7], _SHORT, {"tab": "analyse", "tool": "bifurcation", "across": "parameters.beta"}),
    ("choose_dataset", "isle-royale", _SHORT, {"tab": "data"}),
    ("preview_upload", _UPLOAD, _SHORT, {"tab": "data"}),
    ("use_upload", _UPLOAD, _SHORT, {"tab": "data"}),
    ("start_fit", None, classic(t_end=5, data=OBSERVED), {"tab": "data", "fixed": ["parameters.beta"], "loss": "log"}),
    ("apply_fit", {"parameters": {"alpha": 1.234567}, "initial": [2.0, 3.0]}, _SHORT, {"tab": "data"}),
    ("remove_data", None, classic(t_end=5, data=OBSERVED), {"tab": "data"}),
    ("choose_lesson", "equations", _SHORT, {}),
    ("open_step", ["equations", 3], _SHORT, {}),
    ("answer", {"answer": "-29"}, _SHORT, _LESSON),
]  # fmt: skip

OTHER_REQUESTS = [
    ("update", {"scenario": _SHORT, "edits": {"parameters.alpha": 0.9, "initial.0": "2,5", "t_end": "-1"}}),
    ("update", {"scenario": _SHORT, "edits": {"parameters.alpha": 0.9}, "stage": "live", "view": {"frozen": {"phase-plane": {"x": [0, 30], "y": [0, 12]}}, "sizes": {"phase-plane": [495, 330]}}}),
    ("update", {"scenario": _SHORT, "stage": "patient"}),
    ("update", {"scenario": {"model": "no such"}}),
    *((f"download/{kind}", {"scenario": _SHORT}) for kind in ("csv", "equilibria", "geometry", "python", "r", "xpp", "scenario")),
    ("report", {"scenario": _SHORT}),
    ("qr", {"link": "https://example.org/?view.preset=nest"}),
    ("job", {"key": "0" * 64, "watcher": "a"}),
    ("job", {"key": "0" * 64, "watcher": "a", "leave": True}),
]  # fmt: skip

FILES = {
    "S.json": '{"model": "lotka-volterra", "t_end": 8}',
    "RM.json": '{"model": "rosenzweig-macarthur", "parameters": {"K": 4.5}}',
    "runaway.json": '{"model": "mutualism", "parameters": {"a12": 1.1, "a21": 1.1}}',
    "bad.json": '{"model": "lotka-volterra", "initial": [-3, 1]}',
    "table.csv": TABLE,
    "european.csv": "Datum;Hase;Luchs\n01/02/2024;1,500;2\n01/03/2024;2,250;3\n01/04/2024;3,125;4\n",
}
COMMANDS = [
    "simulate S.json --points 5",
    "simulate runaway.json --points 4",
    "simulate bad.json",
    "analyze RM.json",
    "sweep RM.json --parameter K --range 1 5",
    "sweep RM.json --parameter harvest.1 --range 0 0.4",
    "data table.csv",
    "data table.csv --time row --columns lynx",
    "data european.csv --decimal comma --dates dmy --encoding cp1250",
    "fit S.json table.csv --time year --columns hare,lynx --loss log --fix initial.0",
    *(f"script S.json --language {language}" for language in ("python", "r", "xpp")),
]
