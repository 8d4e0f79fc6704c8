import math

import mpmath
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import lambertw

import lvdash
from lvdash.models.community import random_community
from tests.support import community, delayed_logistic, rows, runge_kutta, typed


def by_steps(rates, start, past, lag, end, kick=lambda t, z: z):
    """The method of steps on DOP853's dense output."""
    z = np.array(start, float)
    for t in np.arange(0, end, lag):
        leg = solve_ivp(lambda s, z, past=past: rates(s, z, past(s - lag)), (t, min(t + lag, end)), kick(t, z),
                        "DOP853", dense_output=True, rtol=1e-12, atol=1e-14)  # fmt: skip
        z, past = leg.y[:, -1], leg.sol
    return z


@pytest.mark.parametrize(("lag", "end"), [(2, 40), (0.3, 5), (4, 30), (0.004, 1)])
def test_fixed_lag(lag, end):
    expected = by_steps(lambda t, z, old: 1 - np.exp(old), [math.log(0.5)], lambda t: np.log([0.5]), lag, end)
    assert rows(delayed_logistic("fixed", lag, t_end=end))[-1] == pytest.approx(np.exp(expected), rel=2e-6)


def test_a_vanishing_lag_is_no_lag():
    for lag in (0, 1e-8):
        assert rows(delayed_logistic("fixed", lag, t_end=3))[-1] == pytest.approx(1 / (1 + math.exp(-3)))


def test_uniform_kernel():
    expected = by_steps(
        lambda t, z, old: [z[0] * (1 - z[1]), (z[0] - old[0]) / 5], [0.5, 0.5], lambda t: [0.5], 5, 40
    )
    assert rows(delayed_logistic("uniform", 2.5, t_end=40))[-1, 0] == pytest.approx(expected[0], rel=2e-6)


def test_gamma_kernel():
    def rates(t, z):
        return [z[0] * (1 - z[3]), *(0.6 * (z[:3] - z[1:]))]

    expected = runge_kutta(rates, [0.5] * 4, [0, 40])[-1, 0]
    assert rows(delayed_logistic("gamma", 5, 3, t_end=40))[-1, 0] == pytest.approx(expected, rel=1e-7)


def test_pulses_and_seasons_echo_through_a_lag():
    modifiers = {
        "pulses": [{"time": 3, "fraction": [0.6], "every": 4.5}],
        "seasons": {"amplitude": [0.3], "frequency": 2},
    }
    expected = by_steps(lambda t, z, old: z * (1 - old + 0.3 * math.sin(2 * t)), [0.5], lambda t: np.array([0.5]), 1.5, 20,
                        lambda t, z: z * (0.4 if t % 4.5 == 3 else 1))  # fmt: skip
    assert rows(delayed_logistic("fixed", 1.5, t_end=20, **modifiers))[-1] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("kernel", "shape", "critical"),
    [("fixed", None, math.pi / 2), ("gamma", 2, 4), ("uniform", None, math.pi**2 / 4)],
)
def test_delays_destabilise_at_the_known_lags(kernel, shape, critical):
    for factor, stability in ((0.9999, "stable"), (1.0001, "unstable")):
        points = lvdash.analyze(delayed_logistic(kernel, critical * factor, shape), fate=False)["equilibria"]
        assert [point["stability"] for point in points] == ["unstable", stability]


def test_the_leading_delayed_root_is_lamberts():
    root = lambertw(-2) / 2
    leading = lvdash.analyze(delayed_logistic("fixed", 2), fate=False)["equilibria"][1]["eigenvalues"][0]
    assert leading == pytest.approx([root.real, root.imag], rel=1e-9)


def test_a_map_comes_back_from_below_the_smallest_float():
    with mpmath.workdps(40):
        hosts, parasitoids = mpmath.mpf(25), mpmath.mpf(20000)
        for _ in range(1500):
            hosts, parasitoids = (
                2 * hosts * mpmath.exp(-parasitoids / 20),
                -hosts * mpmath.expm1(-parasitoids / 20),
            )
    values = rows({"model": "nicholson-bailey", "initial": [25, 20000], "t_end": 1500})
    assert (len(values), values[5, 0]) == (1501, 0)
    assert values[-1, 0] == pytest.approx(float(hosts), rel=1e-9)


@pytest.mark.parametrize(("r", "stability"), [(2.9, "stable"), (3.1, "unstable")])
def test_a_map_is_judged_by_modulus(r, stability):
    point = lvdash.analyze(typed(["x(t+1) = r x (1 - x)"], {"r": r}, [0.2]), fate=False)["equilibria"][1]
    assert (point["state"], point["eigenvalues"][0], point["stability"]) == (
        pytest.approx([1 - 1 / r]),
        pytest.approx([2 - r, 0]),
        stability,
    )


def test_two_hundred_independent_species_are_each_logistic():
    r = np.linspace(0.1, 2, 200)
    last = rows(community(r.tolist(), (-np.diag(r)).tolist(), [0.1] * 200, t_end=5))[-1]
    np.testing.assert_allclose(last, 1 / (1 + 9 * np.exp(-5 * r)), rtol=1e-9)


def test_a_community_at_rest_reaches_any_duration():
    web = random_community(12, 0.5, 0.1, 1)
    web["parameters"]["r"][0] = -5
    r, matrix = np.array(web["parameters"]["r"]), np.array(web["parameters"]["A"])
    values = rows({"model": "community", "t_end": 1e6, **web})
    np.testing.assert_allclose(
        values[1:], np.tile([0, *np.linalg.solve(matrix[1:, 1:], -r[1:])], (1000, 1)), rtol=1e-9
    )
