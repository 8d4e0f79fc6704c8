"""XPPAUT's own examples, opened by lvdash and compared with `xppaut -silent`.

Run `python -m benchmarks.xpp_examples [NAME...]`. It needs Debian's package xppaut.
"""

import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import lvdash
from lvdash.models.types import Array

EXAMPLES = Path("/usr/share/doc/xppaut")
ROWS = 200
METHODS = (("rungekutta", 1000), ("cvode,tol=1e-10,atol=1e-10", 100), ("rungekutta", 5000))
"""With their steps a row, tried in turn. A file's own method is often too coarse to compare with."""
TOLERANCE = 1e-3
"""Of each variable's largest size. XPPAUT's steps do not stop at switches, or at the kinks that delays make."""
NUDGE = 1e-8
"""A change to the start of about a solver's error. Where it grows to the tolerance, the orbits must part."""


def xppaut_rows(text: str, options: str) -> Array:
    """The variables at each output time, with `options` in place of the file's own."""
    body = re.split(r"(?im)^d(?:one)?\s*$", text)[0]
    # A batch run would write only some columns, or one file for each set of values.
    body = re.sub(r"(?im)^(?:only .*|set [^}]*\})", "", body)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.ode").write_text(f"{body}\n@ {options},trans=0,bound=1e30,maxstor=30000\ndone\n")
        command = ["xppaut", "model.ode", "-silent"]
        subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL, timeout=120)
        output = Path(folder, "output.dat")
        return np.loadtxt(output, ndmin=2)[:, 1:] if output.exists() else np.empty((0, 0))


def lvdash_rows(scenario: lvdash.Scenario, nudge: float = 0.0) -> Array:
    initial = [value * (1 + nudge * (k + 1)) for k, value in enumerate(scenario.initial)]
    return lvdash.simulate(scenario.to_dict() | {"initial": initial}, ROWS + 1).runs[0].rows


def rows_alike(ours: Array, theirs: Array) -> int:
    """How many rows agree before the first that does not."""
    count = min(len(ours), len(theirs))
    if not count:
        return 0
    ours, theirs = ours[:count], theirs[:count, : ours.shape[1]]
    size = np.maximum(np.abs(ours).max(axis=0), 1e-6)
    close = (np.abs(ours - theirs) <= TOLERANCE * size).all(axis=1)
    return count if close.all() else int(close.argmin())


def verdict(path: Path, scenario: lvdash.Scenario) -> tuple[str, str]:
    """(the kind of outcome, its detail)."""
    text, ours = path.read_text(encoding="latin-1"), lvdash_rows(scenario)
    discrete, end = scenario.declaration.discrete, scenario.t_end
    whole = int(end) + 1 if discrete else ROWS + 1
    fine = [f"meth={method},dt={end / ROWS / steps!r},nout={steps}" for method, steps in METHODS]
    alike = 0
    for options in ["nout=1"] if discrete else fine:
        theirs = xppaut_rows(text, options)
        if not discrete and len(theirs) > whole:  # an adaptive method ignores nout
            theirs = theirs[:: len(theirs) // ROWS]
        alike = max(alike, rows_alike(ours, theirs))
        if alike == whole:
            return "agree throughout", ""
    detail = f"{alike} of {whole} rows"
    if alike == len(ours):
        return "agree until lvdash stops the run", detail
    predictable = rows_alike(ours, lvdash_rows(scenario, NUDGE))
    if alike >= predictable:
        return "agree until the orbits must part", detail
    return "DISAGREE", f"{detail}, of which {predictable} are predictable"


def cause(refusal: lvdash.InputError) -> str:
    """A refusal's reason, without its line, its advice and the file's own names and numbers."""
    reason = re.split(r"[.,] ", str(refusal).partition(": ")[2])[0]
    return re.sub(r"(?<=.)“.*?”|(?<= is )[-.0-9]+", "…", reason).rstrip(".")


def main(names: list[str]) -> int:
    paths = [path for path in sorted(EXAMPLES.rglob("*.ode")) if not names or path.stem in names]
    if not paths:
        sys.exit(f"There is no such example in {EXAMPLES}. Install the package xppaut.")
    outcomes: Counter[str] = Counter()
    refusals: Counter[str] = Counter()
    for path in paths:
        try:
            scenario = lvdash.load(path)
        except lvdash.InputError as refusal:
            refusals[cause(refusal)] += 1
            print(f"{path.name}: refused. {refusal}", flush=True)
            continue
        outcome, detail = verdict(path, scenario)
        outcomes[outcome] += 1
        print(f"{path.name}: {outcome} {detail}", flush=True)
    for heading, counts in (("open", outcomes), ("are refused", refusals)):
        print(f"\n{counts.total()} of {len(paths)} {heading}")
        for what, count in counts.most_common():
            print(f"{count:4} {what}")
    return int("DISAGREE" in outcomes)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
