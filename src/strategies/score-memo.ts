import { type Controller, compileController } from "../fuzzy/compile.js";
import { resolveController } from "../fuzzy/load.js";
import type { ControllerReference } from "../fuzzy/schema.js";

/** Busy rate, hit rate and distance are measured in steps of 0.01. */
export const STEPS = 100;

const INPUTS = ["busy", "hit", "distance", "overheard", "ahead"];
const MOST_DISTANCE_STEPS = 4095;
const SLOT_BITS = 16;

/** A sibling's five inputs as one whole number: the first three in steps, the others 0 or 1. */
export function packInputs(
  busy: number,
  hit: number,
  distance: number,
  overheard: number,
  ahead: number,
): number {
  return (ahead << 27) | (overheard << 26) | (distance << 14) | (hit << 7) | busy;
}

export function unpackInputs(packed: number): Record<string, number> {
  return {
    busy: (packed & 127) / STEPS,
    hit: ((packed >> 7) & 127) / STEPS,
    distance: ((packed >> 14) & MOST_DISTANCE_STEPS) / STEPS,
    overheard: (packed >> 26) & 1,
    ahead: (packed >> 27) & 1,
  };
}

/** A controller's exact outputs, remembered by their inputs. It holds no knowledge, so nodes may share it. */
export class ScoreMemo {
  private static readonly compiled = new WeakMap<object, ScoreMemo>();
  readonly mostDistanceSteps: number;
  private readonly controller: Controller;
  private readonly inputs: Float64Array;
  private readonly keys = new Int32Array(1 << SLOT_BITS).fill(-1);
  private readonly scores = new Float64Array(1 << SLOT_BITS);

  static of(reference: ControllerReference): ScoreMemo {
    if (typeof reference === "string") return new ScoreMemo(reference);
    const memo = ScoreMemo.compiled.get(reference) ?? new ScoreMemo(reference);
    ScoreMemo.compiled.set(reference, memo);
    return memo;
  }

  private constructor(reference: ControllerReference) {
    const spec = resolveController(reference, INPUTS);
    this.controller = compileController(spec);
    this.inputs = new Float64Array(this.controller.inputNames.length);
    const farthest = spec.inputs.distance?.range[1] ?? 2;
    this.mostDistanceSteps = Math.max(0, Math.min(MOST_DISTANCE_STEPS, Math.ceil(farthest * STEPS)));
  }

  score(packed: number): number {
    const slot = Math.imul(packed, 0x9e3779b1) >>> (32 - SLOT_BITS);
    if (this.keys[slot] !== packed) {
      const values = unpackInputs(packed);
      this.inputs.set(this.controller.inputNames.map((name) => values[name]));
      this.scores[slot] = this.controller.evaluate(this.inputs);
      this.keys[slot] = packed;
    }
    return this.scores[slot];
  }
}
