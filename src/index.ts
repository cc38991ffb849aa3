/** The library's face. What is exported here keeps working in every later release; docs/library.md describes it. */
export { z } from "zod";
export { InputError } from "./base/errors.js";
export { VERSION } from "./base/package.js";
export { definePolicy, type Policy, type PolicyContext, type PolicyDefinition } from "./cache/policy.js";
export { importFiles } from "./config/import/import.js";
export { loadScenario } from "./config/load.js";
export { loadPlugins, registerPolicy, registerStrategy } from "./config/plugins.js";
export type { Scenario, ScenarioInput } from "./config/scenario.js";
export type { TopologyInput } from "./config/topology-schema.js";
export { type LiveStudyOptions, runLive } from "./experiment/live.js";
export { type ReplayOptions, replay } from "./experiment/replay/replay.js";
export type { ReplayResults, ReplayRun } from "./experiment/replay/results.js";
export type { Results, SummaryRow } from "./experiment/results.js";
export { readResults } from "./experiment/results-file.js";
export { type RunOptions, runScenario } from "./experiment/run.js";
export { convertTrace, traceStats } from "./experiment/traces.js";
export { type TuneOptions, type TuneResults, tune } from "./experiment/tune/tune.js";
export { type Controller, compileController } from "./fuzzy/compile.js";
export { writeFis } from "./fuzzy/fis-write.js";
export { loadController } from "./fuzzy/load.js";
export type { ControllerSpec } from "./fuzzy/schema.js";
export { type PingOptions, type PingResults, ping } from "./live/ping.js";
export { decodeIcp, encodeIcp, type IcpPacket } from "./protocol/icp.js";
export { formatResults } from "./report/table.js";
export { writeReport } from "./report/write.js";
export type { NodeResult, RunResult } from "./sim/result.js";
export {
  defineStrategy,
  type Miss,
  type NodeView,
  type Peer,
  type Strategy,
  type StrategyDefinition,
} from "./strategies/strategy.js";
export type { WorkloadInput } from "./workload/schema.js";
export type { TraceStats } from "./workload/stats.js";
