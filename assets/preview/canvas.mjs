// One figure of one frame: where states lie on it, and what several of its layers share.
/** @import { Point, Scene, Sheet } from "./types.d.ts" */
import { Plane } from "./plane.mjs";
import { regionsOf } from "./regions.mjs";
import { anchorOf } from "./slice.mjs";

export class Canvas {
  /** @type {Plane | undefined} */
  #plane;
  /** @type {ReturnType<typeof regionsOf> | undefined} */
  #regions;

  /**
   * @param {Scene} scene
   * @param {Sheet} sheet
   */
  constructor(scene, sheet) {
    this.scene = scene;
    this.sheet = sheet;
    this.anchor = anchorOf(scene, sheet.shows);
    const [turn, tilt] = sheet.figure.layout.meta.turns ?? [0, 0];
    const angles = [scene.view.turn ?? turn, scene.view.tilt ?? tilt];
    this.turned = angles[0] !== turn || angles[1] !== tilt;
    const [sin, cos] = [Math.sin, Math.cos].map((wave) =>
      angles.map((degrees) => wave((degrees * Math.PI) / 180)),
    );
    this.camera = [
      [cos[0], -sin[0], 0],
      [sin[0] * sin[1], cos[0] * sin[1], cos[1]],
    ];
  }

  get plane() {
    this.#plane ??= new Plane(this.scene, this.sheet, this.anchor);
    return this.#plane;
  }

  get regions() {
    this.#regions ??= regionsOf(this.plane);
    return this.#regions;
  }

  /**
   * A point of the unit box, as lvdash/figures/space.py projects it.
   * @type {(unit: number[]) => Point}
   */
  flat(unit) {
    /** @type {Point} */
    const point = [0, 0];
    for (let k = 0; k < 3; k++) {
      point[0] += this.camera[0][k] * (unit[k] - 0.5);
      point[1] += this.camera[1][k] * (unit[k] - 0.5);
    }
    return point;
  }

  /**
   * Where a state is drawn. Over time, that is where it would start.
   * @type {(state: number[]) => Point}
   */
  pointOf(state) {
    const { kind, species, bottom, top } = this.sheet.shows;
    if (kind === "plane") return [state[species[0]], state[species[1]]];
    if (kind === "space") {
      const unit = (/** @type {number} */ k) => (state[species[k]] - bottom[k]) / (top[k] - bottom[k]);
      return this.flat([unit(0), unit(1), unit(2)]);
    }
    if (kind === "line") return [state[0], this.scene.system.next ? state[0] : 0];
    return [this.scene.recipe.origin, state[0]];
  }
}
