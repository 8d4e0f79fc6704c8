"""R with deSolve."""

from lvdash.export.scripts.plan import (
    Language,
    Plan,
    doses,
    numbers,
    refuse,
)
from lvdash.export.scripts.program import Dialect, program
from lvdash.scenario.numbers import exact
from lvdash.scenario.schema import Scenario

_RESERVED = (
    "if else repeat while function for next break in TRUE FALSE NULL Inf NaN NA pi "
    "rates run state start starts times parms past constant_past doses dose dose_times falls dies threshold results"
)
_R = Language(
    "R (deSolve)",
    set(_RESERVED.split()),
    {"ln": "log"},
    lag=lambda state, index, lag: f"past(t - {lag}, {index + 1})",
)

_MAP = """run <- function(start) {
  rows <- Reduce(function(state, t) rates(t, state)[[1]], head(times, -1), start, accumulate = TRUE)
  cbind(times, do.call(rbind, as.list(rows)))
}"""

_DOSE = """dose <- function(t, state, parms) {
  for (one in doses) if (any(abs(one$times - t) < 1e-9)) state <- pmax(state * one$kept - one$taken, 0)
  state
}
dose_times <- sort(unique(unlist(lapply(doses, function(one) one$times))))
# A row at the time of a dose shows the state just before it."""

_EXTINCTION = """falls <- function(t, state, parms) state[1:COUNT] - threshold
dies <- function(t, state, parms) ifelse(seq_along(state) <= COUNT & state <= threshold * (1 + 1e-9), 0, state)"""

_OUTPUT = """results <- do.call(rbind, lapply(seq_along(starts), function(k) {
  rows <- run(starts[[k]])
  cbind(k, rows[rows[, 1] %in% times, 1:(COUNT + 1)])
}))
colnames(results) <- strsplit("start,t,HEADER", ",")[[1]]
write.csv(results, stdout(), row.names = FALSE, quote = FALSE)
if (interactive()) matplot(results[results[, 1] == 1, 2], results[results[, 1] == 1, -(1:2)], type = "l", xlab = "t", ylab = "")"""


def _solving(scenario: Scenario, plan: Plan) -> list[str]:
    lines, times, options, first = [], "times", "rtol = 1e-11, atol = 1e-30, maxsteps = 1e6", "start"
    if scenario.doses:
        entries = []
        for time, every, kept, taken in doses(scenario, plan):
            moments = (
                f"round(seq({exact(time)}, {exact(max(time, scenario.t_end))}, {exact(every)}), 10)"
                if every
                else exact(time)
            )
            entries.append(f"  list(times = {moments}, kept = c({numbers(kept)}), taken = c({numbers(taken)}))")
        lines += ["doses <- list(", ",\n".join(entries), ")", _DOSE]
        times, options = (
            "sort(union(times, dose_times))",
            f"{options},\n      events = list(func = dose, time = dose_times)",
        )
    if scenario.extinction_threshold:
        lines += [f"threshold <- {exact(scenario.extinction_threshold)}", _EXTINCTION]
        first, options = (
            "dies(0, start)",
            f"{options},\n      rootfunc = falls, events = list(func = dies, root = TRUE)",
        )
    if any(not delay.shape for delay in scenario.lags):
        lines.append("past <- function(t, i) if (t <= 0) constant_past[[i]] else lagvalue(t, i)")
        return [
            *lines,
            "run <- function(start) {",
            "  constant_past <<- start",
            f"  dede({first}, {times}, rates, NULL, control = list(mxhist = 1e6), {options})",
            "}",
        ]
    return [*lines, "run <- function(start) {", f"  ode({first}, {times}, rates, NULL, {options})", "}"]


_DIALECT = Dialect(
    language=_R,
    imports=lambda discrete: ["library(deSolve)"] * (not discrete),
    assign="<-",
    sequence="c({})",
    array="c({})",
    nested="list({})",
    matrix="rbind(\n{}\n)",
    times_matrix="%*%",
    indent="  ",
    rate_function="rates <- function(t, state, parms) {{\n{}\n}}",
    unpack=lambda names: [f"{name} <- state[[{k}]]" for k, name in enumerate(names, 1)],
    give_each="list(c(\n{}\n))",
    give_array="list(as.vector({}))",
    generations="0:{}",
    times="signif(0:1000 * {} / 1000, 12)",
    iterating=_MAP,
    solving=_solving,
    output=_OUTPUT,
)


def r_script(scenario: Scenario) -> str:
    refuse(
        _R, {"pulses together with an extinction threshold": scenario.doses and scenario.extinction_threshold}
    )
    return program(scenario, _DIALECT)
