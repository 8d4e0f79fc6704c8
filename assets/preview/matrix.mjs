// The little linear algebra that equilibria need. A matrix is a list of rows.

/** A pivot this small beside its row's largest entry is rounding error. */
const SINGULAR = 1e-9;
const MOST_SIGN_STEPS = 60;
const SIGN_SETTLED = 1e-4;

/** @type {(values: number[]) => number} */
export const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/**
 * X with `matrix` X = `right`, by Gauss-Jordan elimination; null if it is not unique. Of surplus rows, the weakest
 * are left out.
 * @type {(matrix: number[][], right: number[][], singular?: number) => number[][] | null}
 */
export function solve(matrix, right, singular = SINGULAR) {
  const size = matrix[0].length;
  const rows = matrix.map((row, i) => {
    const scale = largest(row) || 1;
    return [...row, ...right[i]].map((value) => value / scale);
  });
  for (let k = 0; k < size; k++) {
    let best = k;
    for (let i = k + 1; i < rows.length; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[best][k])) best = i;
    const pivot = rows[best][k];
    if (!(Math.abs(pivot) > singular)) return null;
    const leading = rows[best].map((value) => value / pivot);
    rows[best] = rows[k];
    rows[k] = leading;
    for (const row of rows) {
      const factor = row[k];
      if (row !== leading && factor) for (let j = k; j < row.length; j++) row[j] -= factor * leading[j];
    }
  }
  return rows.slice(0, size).map((row) => row.slice(size));
}

/** @type {(matrix: number[][], shift: number) => number[][]} */
export const shifted = (matrix, shift) =>
  matrix.map((row, i) => row.map((value, j) => (i === j ? value + shift : value)));

/**
 * How many eigenvalues have a positive real part; NaN if one is too near the imaginary axis to tell.
 * Averaging a matrix with its inverse, again and again, takes each eigenvalue to 1 or -1 (Roberts, 1980).
 * @type {(matrix: number[][]) => number}
 */
export function countRising(matrix) {
  const identity = matrix.map((row, i) => row.map((_, j) => Number(i === j)));
  let sign = matrix;
  for (let step = 0; step < MOST_SIGN_STEPS; step++) {
    const inverse = solve(sign, identity, 0);
    if (!inverse) break;
    const balance = Math.sqrt(largest(inverse.flat()) / largest(sign.flat()));
    const next = sign.map((row, i) => row.map((value, j) => (balance * value + inverse[i][j] / balance) / 2));
    const change = largest(next.flatMap((row, i) => row.map((value, j) => value - sign[i][j])));
    sign = next;
    if (change <= SIGN_SETTLED * largest(sign.flat())) {
      return Math.round((sign.reduce((trace, row, i) => trace + row[i], 0) + sign.length) / 2);
    }
  }
  return Number.NaN;
}
