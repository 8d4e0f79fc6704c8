"""The solver and one request, without a network."""

import random
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from flask import Flask

import lvdash
from benchmarks import baseline
from benchmarks.report import Row, medians
from benchmarks.requests import DEFAULT, HEADERS, UNREPEATING, request
from lvdash.models.community import random_community
from lvdash.server.app import create_app

_R = """library(deSolve)
f <- function(t, z, p) list(c(z[1] * (1.1 - 0.4 * z[2]), z[2] * (0.1 * z[1] - 0.4)))
go <- function() ode(c(10, 10), seq(0, 100, 0.1), f, NULL, rtol = 1e-12, atol = 1e-12)
writeLines(format(median(replicate(15, system.time(go())[3])) * 1000))
write.table(go()[, 2:3], row.names = FALSE, col.names = FALSE)
"""
_XPP = """x'=x*(1.1-0.4*y)
y'=y*(0.1*x-0.4)
init x=10,y=10
@ meth=83dp,toler=1e-12,atoler=1e-12,total=100,dt=0.1,bounds=1e9
done
"""


def _our_drift() -> float:
    return baseline.drift(lvdash.simulate(DEFAULT).runs[0].rows)


def solve() -> Iterator[Row]:
    tolerance = baseline.matching_tolerance(_our_drift())
    ours, theirs = medians(lambda: lvdash.simulate(DEFAULT), lambda: baseline.solve(tolerance))
    yield Row(
        "one solve",
        f"{ours:.1f} ms at drift {_our_drift():.0e}; DOP853 {theirs:.0f} ms at "
        f"{baseline.drift(baseline.solve(tolerance)):.0e}: {theirs / ours:.1f}×",
        "10×",
        theirs >= 10 * ours,
    )
    drift = baseline.drift(lvdash.simulate(UNREPEATING).runs[0].rows)
    tolerance = baseline.matching_tolerance(drift)
    ours, theirs = medians(lambda: lvdash.simulate(UNREPEATING), lambda: baseline.solve(tolerance))
    yield Row(
        "the same without reusing a closed orbit",
        f"{ours:.1f} ms at drift {drift:.0e}; DOP853 {theirs:.0f} ms: {theirs / ours:.1f}×",
    )
    with tempfile.TemporaryDirectory() as folder:
        yield from _other_programs(Path(folder))


def _other_programs(folder: Path) -> Iterator[Row]:
    if shutil.which("Rscript"):
        done = subprocess.run(["Rscript", "-"], input=_R, capture_output=True, text=True)
        if lines := done.stdout.splitlines():
            yield Row(
                "the same in R deSolve", f"{lines[0]} ms at drift {baseline.drift(np.loadtxt(lines[1:])):.0e}"
            )
    if shutil.which("xppaut"):
        (folder / "lv.ode").write_text(_XPP)
        (took,) = medians(
            lambda: subprocess.run(["xppaut", "lv.ode", "-silent"], cwd=folder, capture_output=True)
        )
        drift = baseline.drift(np.loadtxt(folder / "output.dat")[:, 1:])
        yield Row(
            "the same in XPPAUT",
            f"{took:.0f} ms as a process; drift {drift:.0e} in its single-precision output",
        )


def change() -> Iterator[Row]:
    client, tolerance = create_app().server.test_client(), baseline.matching_tolerance(_our_drift())

    def post(body: bytes) -> int:
        response = client.post("/api/update", data=body, headers=HEADERS)
        assert response.status_code == 200
        return len(response.data)

    def alpha() -> float:
        return random.uniform(1.05, 1.15)

    usual = Flask(__name__)
    usual.post("/")(lambda: baseline.figures(tolerance, alpha()))
    settled, live, unrepeating, theirs = medians(
        lambda: post(request(DEFAULT, alpha=alpha())),
        lambda: post(request(DEFAULT, "live", alpha=alpha())),
        lambda: post(request(UNREPEATING, r=alpha(), K=1e9)),
        lambda: usual.test_client().post("/"),
    )
    for name, ours in (("during a drag", live), ("on release, with the tables", settled)):
        result = f"{ours:.1f} ms; baseline {theirs:.0f} ms: {theirs / ours:.1f}×"
        yield Row(f"server time for one change, {name}", result, "15×", theirs >= 15 * ours)

    yield Row(
        "the same on release, without reusing a closed orbit",
        f"{unrepeating:.1f} ms: {theirs / unrepeating:.1f}×",
        "10×",
        theirs >= 10 * unrepeating,
    )

    bodies = [request(UNREPEATING | {"t_end": end}, K=1e9) for end in (50, 500, 5000)]
    times = medians(*(lambda body=body: post(body) for body in bodies), rounds=5)
    sizes = " / ".join(f"{post(body) / 1e3:.0f}" for body in bodies)
    worst = max(times[1] / times[0], times[2] / times[1])
    result = f"{' / '.join(f'{t:.0f}' for t in times)} ms; replies {sizes} kB"
    yield Row("duration 50 / 500 / 5,000, every cycle solved", result, "about 10× a step", worst <= 12)


def community() -> Iterator[Row]:
    client = create_app().server.test_client()
    for strength, kind in ((0.08, "stable"), (0.16, "past May's limit")):
        body = request({"model": "community", "t_end": 100, **random_community(100, 0.5, strength, 1)})
        (took,) = medians(
            lambda body=body: client.post("/api/update", data=body, headers=HEADERS).data, rounds=7
        )
        yield Row(f"100 species to t = 100, {kind}: the whole reply", f"{took:.0f} ms", "500 ms", took <= 500)


def individuals() -> Iterator[Row]:
    """Predator and prey rest at 100 each, and a small cycle takes 2π."""
    scenario = {
        "model": "lotka-volterra",
        "parameters": {"alpha": 1, "beta": 0.01, "gamma": 1, "delta": 0.01},
        "initial": [120, 100],
        "t_end": 63,
        "individuals": {"runs": 200},
    }
    client, body = create_app().server.test_client(), request(scenario)
    solved, replied = medians(
        lambda: lvdash.simulate(scenario),
        lambda: client.post("/api/update", data=body, headers=HEADERS).data,
        rounds=3,
    )
    yield Row(
        "200 runs of individuals, about 100 of each species, for ten cycles",
        f"{solved / 1000:.2f} s; the page's whole reply {replied / 1000:.2f} s",
        "2 s",
        max(solved, replied) < 2000 and lvdash.simulate(scenario).complete,
    )
