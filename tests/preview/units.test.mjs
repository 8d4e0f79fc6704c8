// The preview's modules on their own, against closed forms. test_units.py runs this with `node --test`.
import assert from "node:assert/strict";
import { test } from "node:test";
import { headsAlong, quiver } from "../../assets/preview/arrows.mjs";
import { apart, everyPoint, line, place, valueAt } from "../../assets/preview/axes.mjs";
import { equilibriaOf } from "../../assets/preview/equilibria.mjs";
import { countRising, solve } from "../../assets/preview/matrix.mjs";
import { root } from "../../assets/preview/newton.mjs";
import { pathsOf } from "../../assets/preview/paths.mjs";
import { Plane } from "../../assets/preview/plane.mjs";
import { bind } from "../../assets/preview/program.mjs";
import { nextEdge, removal, spans, striking } from "../../assets/preview/pulses.mjs";
import { regionsOf } from "../../assets/preview/regions.mjs";
import { Stepper } from "../../assets/preview/stepper.mjs";
import { HandOver } from "../../assets/preview/system.mjs";
import { changes, edited, follows } from "../../assets/preview/values.mjs";

const near = (value, expected, tolerance = 1e-9) =>
  assert.ok(Math.abs(value - expected) <= tolerance, `${value} is not within ${tolerance} of ${expected}`);
const axis = (low, high, log = false) => ({ range: [low, high], pixels: 400, log });

/** A system whose growth is a plain function. */
function system(growth, start, more = {}) {
  const each = (value) => start.map(() => value);
  const usual = { multiplicative: each(true), signed: each(false), counting: [], pulses: [], threshold: 0 };
  return { ...usual, size: start.length, growth, field: growth, cost: 20, starts: [start], end: 10, ...more };
}

function operation(name, ...values) {
  const program = { variables: values.length, inputs: [], constants: [], outputs: [values.length + 1] };
  return bind({ ...program, steps: [[name, ...values.map((_, k) => k + 1)]] }, () => 0)(0, values)[0];
}

test("a program reads time, variables, inputs and constants in that order", () => {
  const steps = [
    ["mul", 2, 1],
    ["sub", 4, 0],
    ["div", 5, 3],
  ];
  const rates = bind({ variables: 1, inputs: ["a"], constants: [4], steps, outputs: [6, 2] }, () => 7);
  assert.deepEqual([...rates(1, [3])], [(7 * 3 - 1) / 4, 7]);
});

test("mod has the sign of its divisor, and step(0) is 1", () => {
  assert.deepEqual([operation("mod", -1, 3), operation("mod", 1, -3), operation("mod", 6, 3)], [2, -2, 0]);
  assert.equal(operation("step", 0), 1);
});

test("what is undefined stays so, except in a branch that is not taken", () => {
  const undefinedOnes = [
    ["div", 1, 0],
    ["ln", 0],
    ["pow", 0, -1],
    ["step", Number.NaN],
    ["div", 1e300, Infinity],
  ];
  for (const [name, ...values] of undefinedOnes) assert.ok(Number.isNaN(operation(name, ...values)), name);
  assert.equal(operation("if", 0, Number.NaN, 5), 5);
  assert.equal(operation("div", 1, Infinity), 0);
});

test("halving a step divides its error by 2 to the sixth", () => {
  const errorOf = (h) => {
    const stepper = new Stepper(1, (t, z, slope) => slope.set([z[0] + t]));
    stepper.attempt({ t: 0, z: [1], slope: [1] }, h);
    return stepper.z[0] - (2 * Math.exp(h) - h - 1);
  };
  near(Math.log2(errorOf(0.04) / errorOf(0.02)), 6, 0.1);
});

test("logistic growth follows its closed form, with points close enough for straight lines", () => {
  const gauges = [{ species: 0, axis: axis(0, 1) }];
  const [{ times, states }] = pathsOf(
    system((_, [x]) => [3 * (1 - x)], [0.01]),
    gauges,
  );
  const exact = (t) => 1 / (1 + 99 * Math.exp(-3 * t));
  for (let k = 1; k < times.length; k++) {
    near(states[k][0], exact(times[k]), 1e-6);
    near((states[k - 1][0] + states[k][0]) / 2, exact((times[k - 1] + times[k]) / 2), 0.25 / 400);
  }
  assert.equal(times.at(-1), 10);
});

test("a population is lost at the moment it falls to the threshold", () => {
  const [{ times, states }] = pathsOf(
    system(() => [-1], [1], { threshold: 0.1 }),
    [],
  );
  near(times[states.findIndex(([x]) => x === 0)], Math.log(10));
});

test("a stiff run is handed over", () => {
  assert.throws(
    () =>
      pathsOf(
        system((t, [x]) => [1e7 * (2 + Math.sin(t) - x)], [1]),
        [],
      ),
    HandOver,
  );
});

test("repeated doses strike at times that floats only approximate", () => {
  const pulses = [{ time: 0, every: 0.1, duration: 0, fraction: [0.5] }];
  assert.equal(striking(pulses, 0.3).length, 1);
  assert.equal(striking(pulses, 0.35).length, 0);
  near(nextEdge(pulses, 0.3), 0.4);
  assert.equal(spans(pulses, 0.3).length, 4);
});

test("doses that overlap add up", () => {
  assert.equal(removal([{ time: 0, every: 1, duration: 2, amount: [6] }], 1.5, 0), 6);
});

test("a linear system is solved, and a singular one is not", () => {
  const [[x], [y]] = solve(
    [
      [0, 2],
      [3, 1],
      [3, 3],
    ],
    [[4], [5], [9]],
  );
  near(x, 1);
  near(y, 2);
  assert.equal(
    solve(
      [
        [1, 2],
        [2, 4],
      ],
      [[1], [2]],
    ),
    null,
  );
});

test("eigenvalues are counted by the sign of their real part", () => {
  const spiral = (rate) => [
    [rate, -5, 0],
    [5, rate, 0],
    [1, 1, -2],
  ];
  assert.deepEqual([countRising(spiral(1e-6)), countRising(spiral(-1e-6))], [2, 0]);
  assert.equal(
    countRising([
      [0, 1],
      [1, 0],
    ]),
    1,
  );
});

test("Newton's method finds a root, and none where there is none", () => {
  near(root(([x]) => [x * x - 2], [30], [1])[0], Math.SQRT2);
  assert.equal(
    root(([x]) => [x * x + 1], [0.3], [1]),
    null,
  );
});

test("founder control has two stable points, a saddle and an unstable origin", () => {
  const competition = system((_, [x, y]) => [1 - x - 2 * y, 1 - y - 2 * x], [1, 1]);
  const recipe = { fieldTime: 0, equilibria: { known: [], totals: [], late: 1e7 } };
  const found = equilibriaOf(
    competition,
    recipe,
    [
      [0, 2],
      [0, 2],
    ],
    [],
  );
  assert.deepEqual(
    found.map(({ state, kind }) => `${state.map((x) => x.toFixed(3))} ${kind}`),
    ["0.000,0.000 unstable", "1.000,0.000 stable", "0.000,1.000 stable", "0.333,0.333 saddle"],
  );
});

function planeOf(growth) {
  const plain = system(growth, [1, 1], { multiplicative: [false, false] });
  return new Plane(
    { system: plain, recipe: { fieldTime: 0 } },
    { shows: { species: [0, 1] }, x: axis(0, 4), y: axis(0, 4) },
    [1, 1],
  );
}

test("a circular nullcline is one closed branch, and a pole is none", () => {
  const plane = planeOf((_, [x, y]) => [Math.hypot(x - 2, y - 2) - 1.1, 1 / (x - 1.23)]);
  const circle = plane.nullcline(0).slice(0, -1);
  for (const [x, y] of circle) near(Math.hypot(x - 2, y - 2), 1.1, 1e-3);
  assert.deepEqual(circle[0], circle.at(-1));
  assert.ok(plane.nullcline(1).every(([x]) => Number.isNaN(x)));
});

test("two crossing nullclines make four regions, labelled in their middles", () => {
  const regions = regionsOf(planeOf((_, [x, y]) => [2.01 - y, x - 2.01]));
  assert.deepEqual(
    regions.map(({ signs }) => signs),
    [
      [1, -1],
      [1, 1],
      [-1, -1],
      [-1, 1],
    ],
  );
  assert.deepEqual(
    regions.map(({ point }) => point.map(Math.round)),
    [
      [1, 1],
      [3, 1],
      [1, 3],
      [3, 3],
    ],
  );
});

test("pixels and values convert both ways, on a log axis too", () => {
  near(place(axis(-2, 2, true), 10), 300);
  near(valueAt(axis(-2, 2, true), 300), 10);
  near(apart(axis(0, 1), 99, 100), 4);
});

test("a line keeps its corners and gaps, and loses the points in between", () => {
  const axes = { x: axis(0, 400), y: axis(0, 400) };
  const tent = Array.from({ length: 41 }, (_, k) => [k, 20 - Math.abs(k - 20)]);
  assert.deepEqual(line(axes, [...tent, [Number.NaN, 0], [50, 0], [60, 0]]).x, [0, 20, 40, Number.NaN, 50, 60]);
  assert.deepEqual(
    everyPoint({ ...axes, y: axis(0, 1, true) }, [
      [1, 0],
      [2, 5],
    ]).y,
    [Number.NaN, 5],
  );
});

test("arrows have one length on screen and point along their direction", () => {
  const sheet = { x: axis(0, 400), y: axis(0, 4) };
  const { u, v } = quiver(sheet, { meta: { length: 10 } }, [
    { point: [1, 1], direction: [300, 4] },
    { point: [2, 2], direction: [0, 0] },
  ]);
  assert.equal(u.length, 1);
  near(u[0], 6);
  near(v[0], 0.08);
  const [head] = headsAlong(
    sheet,
    Array.from({ length: 31 }, (_, k) => [300 - 10 * k, 1]),
    1,
  );
  assert.deepEqual(head, { point: [215, 1], direction: [-10, 0] });
});

test("edits and changes go by path, and leave the scenario as it was", () => {
  const scenario = { parameters: { a: 1 }, initial: [1, 2], data: null };
  const after = edited(scenario, { "initial.1": 5 });
  assert.deepEqual(changes(scenario, after), [["initial.1", 5]]);
  assert.deepEqual(changes(scenario, { ...scenario, noise: { sigma: [1] } }), [["noise", null]]);
  const recipe = { growth: { inputs: ["parameters.a"] } };
  assert.deepEqual(
    ["parameters.a", "t_end", "noise.sigma.0"].map((path) => follows(recipe, path)),
    [true, true, false],
  );
});
