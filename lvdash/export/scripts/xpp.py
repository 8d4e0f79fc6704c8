"""An XPPAUT .ode file."""

from lvdash.export.scripts.plan import MOST_WRITTEN_OUT, Language, doses, heading, make_plan, refuse, starts
from lvdash.scenario.numbers import exact
from lvdash.scenario.schema import Scenario

_RESERVED = (
    "t pi sin cos tan atan atan2 sinh cosh tanh asin acos exp ln log log10 sqrt abs min max heav sign mod flr ran normal "
    "delay if then else not sum of i' shift ishift del_shft besselj bessely besseli erf erfc lgamma poisson set hom_bcs "
    "start end mouse_x mouse_y mouse_vx mouse_vy nxxqq"
)
_XPP = Language(
    "XPPAUT",
    {*_RESERVED.split(), *(f"arg{k}" for k in range(21))},
    {},
    lag=lambda state, index, lag: f"delay({state}, {lag})",
    longest_name=9,
    fold=str.lower,
)
_STEPS_PER_ROW = 200
_LONGEST_LINE = 1000
_MOST_PARAMETERS = 290


def xpp_script(scenario: Scenario) -> str:
    plan, count, discrete = make_plan(scenario, _XPP), len(scenario.initial), scenario.declaration.discrete
    refuse(
        _XPP,
        {
            f"more than {MOST_WRITTEN_OUT} species": not plan.rates,
            f"more than {_MOST_PARAMETERS} parameters": len(plan.parameters) > _MOST_PARAMETERS,
        },
    )
    states, (first, *others) = list(plan.rates), starts(scenario, plan)
    lines = [
        *heading(scenario, plan),
        *(f"par {name}={exact(value)}" for name, value in plan.parameters.items()),
    ]
    # A space would end a formula in some kinds of line.
    lines += [f"{name}={code}".replace(" ", "") for name, code in plan.helpers.items()]
    lines += [
        f"{name}{'(t+1)' if discrete else chr(39)}={code}".replace(" ", "") for name, code in plan.rates.items()
    ]
    lags = [past.span for past in scenario.pasts if not past.shape]
    if lags:
        lines += [f"{name}(0)={exact(value)}" for name, value in zip(states, first, strict=True)]

    threshold = scenario.extinction_threshold or 0.0
    for k, (time, every, kept, taken) in enumerate(doses(scenario, plan), 1):
        if not time:
            first, time = (
                [max(x * share - amount, 0) for x, share, amount in zip(first, kept, taken, strict=True)],
                every,
            )
        if time:
            clock = plan.name(f" dose{k}")
            effects = [
                f"{x}=max({x}*{exact(share)}-({exact(amount)}),0)"
                for x, share, amount in zip(states, kept, taken, strict=True)
                if share != 1 or amount
            ]
            effects.append(f"{clock}={clock}+{exact(every or 2 * scenario.t_end)}")
            lines += [
                f"{clock}'=0",
                f"init {clock}={exact(time)}",
                f"global 1 t-{clock} {{{';'.join(effects)}}}",
            ]
    if threshold:
        first = [0.0 if k < count and x <= threshold else x for k, x in enumerate(first)]
        lines += [f"global -1 {name}-{exact(threshold)} {{{name}=0}}" for name in states[:count]]
    refuse(_XPP, {"pulses together with an extinction threshold": scenario.doses and threshold})

    def assignments(start: list[float]) -> str:
        return ",".join(f"{name}={exact(value)}" for name, value in zip(states[:count], start, strict=False))

    lines += [f"init {name}={exact(value)}" for name, value in zip(states, first, strict=True)]
    lines += [f"# another start: {assignments(start)}" for start in others]
    step = scenario.t_end / 1000 / _STEPS_PER_ROW
    method = "meth=discrete" if discrete else f"meth=rungekutta,dt={step:.12g},nout={_STEPS_PER_ROW}"
    lines.append(
        f"@ {method},total={exact(scenario.t_end)},bounds=1e30,maxstor=30000"
        + (f",delay={exact(1.1 * max(lags))}" if lags else "")
    )
    top = 3 * max(scenario.initial) or 1
    lines += [f"@ xp=t,yp={states[0]},xlo=0,xhi={exact(scenario.t_end)},ylo=0,yhi={top:.3g}", "done", ""]
    lines = [line[:200] if line.startswith("#") else line for line in lines]
    refuse(_XPP, {f"a formula of more than {_LONGEST_LINE} characters": max(map(len, lines)) > _LONGEST_LINE})
    return "\n".join(lines)
