"""The textbook thresholds of the catalogue's models, against closed forms and published figures."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

import lvdash
from tests.support import rows


def model(name, parameters, **fields):
    return {"model": name, "parameters": parameters, **fields}


def equilibria(scenario):
    result = lvdash.analyze(scenario, fate=False)
    return result.get("equilibria_at_totals", result["equilibria"])


def test_logistic_growth_follows_its_closed_form():
    times = np.linspace(0, 25, 11)
    expected = 80 / (1 + (80 / 2 - 1) * np.exp(-0.7 * times))
    assert rows(model("logistic", {"r": 0.7, "K": 80}), 11)[:, 0] == pytest.approx(expected, rel=1e-6)


def test_beverton_holt_is_the_logistic_curve_at_whole_generations():
    expected = 80 / (1 + (80 / 2 - 1) * 7.0 ** -np.arange(21))
    assert rows(model("beverton-holt", {"R": 7, "K": 80}))[:, 0] == pytest.approx(expected)


def test_the_budworms_two_states_meet_in_a_cusp():
    r, capacity = 3 * math.sqrt(3) / 8, 3 * math.sqrt(3)
    # At the cusp the three positive equilibria are one, at sqrt(3): the rate is a pure cubic around it.
    x = np.array([[0.5, 1.5, 3.0]])
    cubic = -r / capacity * x * (x - math.sqrt(3)) ** 3 / (1 + x**2)
    assert lvdash.load(model("budworm", {"r": r, "K": capacity})).dynamics().rates(0.0, x) == pytest.approx(
        cubic
    )


def test_the_budworms_folds_are_where_the_closed_form_puts_them():
    # A double root x has K = 2 x^3/(x^2 - 1) and r = 2 x^3/(1 + x^2)^2.
    roots = [x for x in np.roots([2, -10, 0, 10]) if x > 1]
    found = lvdash.sweep(model("budworm", {"K": 10}), "r", 0.3, 0.7)["bifurcations"]
    assert sorted(point["value"] for point in found) == pytest.approx(
        sorted(2 * x**3 / (1 + x**2) ** 2 for x in roots)
    )


def doubling_of_period_two(name, low, high):
    """The r at which the two-generation cycle has multiplier -1."""

    def excess(r):
        dynamics = lvdash.load(model(name, {"r": r})).dynamics()

        def step(x):
            return x + dynamics.rates(0.0, x)

        rest = equilibria(model(name, {"r": r}))[-1]["state"][0]
        x = np.array([brentq(lambda x: step(step(np.array([x])))[0] - x, 0.1 * rest, 0.99 * rest)])
        return (1 + dynamics.jacobian(0.0, x)[0, 0]) * (1 + dynamics.jacobian(0.0, step(x))[0, 0]) + 1

    return brentq(excess, low, high, xtol=1e-8)


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [("ricker", 2, pytest.approx(2.526, abs=5e-4)), ("logistic-map", 3, pytest.approx(1 + math.sqrt(6)))],
)
def test_the_first_two_doublings(name, first, second):
    assert equilibria(model(name, {"r": first}))[-1]["eigenvalues"] == [pytest.approx([-1, 0])]
    assert doubling_of_period_two(name, first + 0.3, first + 0.6) == second


def test_rickers_chaos_begins_at_2_692():
    kinds = [lvdash.analyze(model("ricker", {"r": r}))["orbit"]["kind"] for r in (2.692, 2.694)]
    assert kinds == ["limit cycle", "chaotic"]


def test_the_logistic_maps_exponent_is_ln_2_at_4():
    assert lvdash.analyze(model("logistic-map", {"r": 4}))["lyapunov"] == pytest.approx(math.log(2), abs=0.005)


def holling_iv_gain(capacity, height):
    """How much farther above the equilibrium an orbit is after one turn, by an integrator of its own."""
    dynamics = lvdash.load(model("holling-iv", {"K": capacity, "d": 0.3})).dynamics()
    start = [1 / 3, (1 - 1 / (3 * capacity)) * 10 / 9 + height]

    def overhead(t, state):
        return state[0] - 1 / 3 if t > 1 else -1

    overhead.terminal, overhead.direction = True, -1
    turn = solve_ivp(dynamics.rates, (0, 100), start, "DOP853", events=overhead, rtol=1e-10, atol=1e-12)
    return turn.y_events[0][0, 1] - start[1]


def test_holling_iv_has_a_subcritical_hopf_point_at_2():
    real, imaginary = equilibria(model("holling-iv", {"K": 2, "d": 0.3}))[-1]["eigenvalues"][0]
    assert abs(real) < 1e-10 < abs(imaginary)
    assert holling_iv_gain(2, 0.05) > 1e-6


def test_holling_iv_has_two_cycles_down_to_1_919366():
    def largest_gain(capacity):
        return -minimize_scalar(
            lambda h: -holling_iv_gain(capacity, h), bounds=(0.3, 1.2), options={"xatol": 1e-4}
        ).fun

    assert holling_iv_gain(1.919367, 0.1) < 0 < largest_gain(1.919367)
    assert holling_iv_gain(1.919367, 1.5) < 0
    assert largest_gain(1.919365) < 0


@pytest.mark.parametrize("r0", [0.95, 1.05, 4])
def test_an_infection_persists_above_an_r0_of_1(r0):
    scenario = model("sir", {"beta": r0 * 0.25, "gamma": 0.2, "mu": 0.05, "w": 0.03}, t_end=3000)
    susceptible, infected, _ = rows(scenario, 2)[-1]
    assert susceptible == pytest.approx(min(1, 1 / r0), rel=1e-6)
    assert (infected > 1e-3) == (r0 > 1)
