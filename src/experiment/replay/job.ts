import type { Choice } from "../../base/registry.js";
import type { Quantity } from "../../base/units.js";
import type { WorkloadSpec } from "../../workload/schema.js";
import type { Notices } from "../../workload/skips.js";
import type { Totals } from "../../workload/workload.js";
import type { Progress } from "../pool.js";
import type { ReplayOutcome } from "./pass.js";

/** A replay whose options have been checked. */
export interface ReplayJob {
  spec: WorkloadSpec;
  grid: readonly { size: Quantity; policy: Choice<"name"> }[];
  warmup: Quantity;
  seed: number;
  perClient: boolean;
  jobs?: number;
  signal?: AbortSignal;
  onProgress?: Progress;
  tell(notices: Notices): void;
}

export interface Played {
  totals: Totals;
  hasFetchTimes: boolean;
  infinite: ReplayOutcome;
  /** In the grid's order. */
  outcomes: ReplayOutcome[];
}
