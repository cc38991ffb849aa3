import type { RunSpec } from "../config/scenario.js";
import type { RunResult, TransportCounts } from "../sim/result.js";
import { simulate } from "../sim/simulate.js";
import type { Workload } from "../workload/workload.js";
import { Pool, type PoolOptions, type WorkContext } from "./pool.js";

export type TransportName = "udp" | "memory";

export interface Captures {
  pcapFile?: string;
  accessLogFolder?: string;
}

export interface SimulateTask extends Captures {
  spec: RunSpec;
  workload: Workload;
  transport: TransportName;
}

export interface FinishedRun {
  run: RunResult;
  counts: TransportCounts;
}

export default function simulateTask(
  { spec, workload, ...options }: SimulateTask,
  context: WorkContext,
): Promise<FinishedRun> {
  return simulate(spec, workload, { ...options, ...context });
}

export function simulationPool(
  options: Omit<PoolOptions<SimulateTask, FinishedRun>, "work" | "module">,
): Pool<SimulateTask, FinishedRun> {
  return new Pool({ ...options, work: simulateTask, module: new URL(import.meta.url) });
}
