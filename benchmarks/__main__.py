"""`python -m benchmarks [NAME ...]` prints the table in docs/performance.md."""

import sys

from benchmarks import analyses, browser, compute, coverage, load
from benchmarks.first_load import first_load
from benchmarks.minima.rows import minima

ALL = {
    run.__name__: run
    for run in (
        first_load,
        browser.drag,
        compute.solve,
        compute.change,
        compute.community,
        compute.individuals,
        analyses.diagrams,
        analyses.fits,
        coverage.intervals,
        minima,
        load.lecture,
        load.capacity,
        load.memory,
    )
}

if unknown := set(sys.argv[1:]) - set(ALL):
    sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(ALL)}.")
print("| what | measured | target | |\n| --- | --- | --- | --- |")
for name in sys.argv[1:] or ALL:
    for row in ALL[name]():
        print(row, flush=True)
