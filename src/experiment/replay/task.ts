import { groupBy } from "../../base/arrays.js";
import type { Choice } from "../../base/registry.js";
import { type Quantity, toCacheBytes } from "../../base/units.js";
import { Cache } from "../../cache/cache.js";
import { Future } from "../../cache/future.js";
import { DenseIndex } from "../../cache/object-index.js";
import { fetchTimeMs, type Workload } from "../../workload/workload.js";
import type { WorkContext } from "../pool.js";
import type { ReplayFigures } from "./results.js";

export interface ReplayTask {
  workload: Workload;
  /** Without one, the cache is infinite. */
  policy?: Choice<"name">;
  size: Quantity;
  seed: number;
  firstCounted: number;
  perClient: boolean;
}

export interface ReplayOutcome extends ReplayFigures {
  sizeBytes: number;
  caches: number;
}

type Store = Pick<Cache, "access" | "insert" | "prefetch">;

/** Between these, signals and progress get their turn. */
const REQUESTS_AT_ONCE = 1 << 18;

/** Objects are numbered in the order of their first request, so it needs only count them. */
class InfiniteCache implements Store {
  private count = 0;

  access(object: number): boolean {
    return object < this.count;
  }

  insert(): void {
    this.count++;
  }

  prefetch(): void {}
}

/** One cache's way through a workload. */
class Pass {
  readonly sizeBytes: number;
  private readonly clock = { nowMs: 0.5, request: 0 };
  private readonly cache: Store;
  private sums = { requests: 0, hits: 0, bytes: 0, hitBytes: 0, fetchMs: 0, savedMs: 0 };

  constructor(private readonly task: ReplayTask) {
    const { workload, policy, size, seed } = task;
    const { objectCount, uniqueBytes } = workload;
    this.sizeBytes = toCacheBytes(size, uniqueBytes);
    const future = (): Future => new Future(workload);
    const settings = {
      capacityBytes: this.sizeBytes,
      seed,
      clock: this.clock,
      future,
      index: new DenseIndex(objectCount),
    };
    this.cache = policy === undefined ? new InfiniteCache() : new Cache({ ...settings, policy });
  }

  advance(start: number, end: number): void {
    const { cache, clock } = this;
    const { workload, firstCounted } = this.task;
    const { objects, sizes, timesMs } = workload;
    let { requests, hits, bytes, hitBytes, fetchMs, savedMs } = this.sums;
    for (let request = start; request < end; request++) {
      if ((request & 63) === 0)
        for (let at = Math.min(end - 1, request + 63); at > request; at--) cache.prefetch(objects[at]);
      const sizeBytes = sizes[request];
      const costMs = fetchTimeMs(workload, request);
      clock.request = request;
      clock.nowMs = timesMs[request];
      const hit = cache.access(objects[request]);
      if (!hit) cache.insert(objects[request], sizeBytes, costMs);
      if (request < firstCounted) continue;
      requests++;
      bytes += sizeBytes;
      fetchMs += costMs;
      if (!hit) continue;
      hits++;
      hitBytes += sizeBytes;
      savedMs += costMs;
    }
    this.sums = { requests, hits, bytes, hitBytes, fetchMs, savedMs };
  }

  outcome(): ReplayOutcome {
    const { fetchMs, savedMs, ...counts } = this.sums;
    const ratios = {
      hitRatio: counts.hits / counts.requests,
      byteHitRatio: counts.hitBytes / counts.bytes || 0,
      latencySavingRatio: savedMs / fetchMs || 0,
    };
    return { sizeBytes: this.sizeBytes, ...counts, ...ratios, caches: 1 };
  }
}

/** A task for each client that has a request to count, on that client's requests alone. */
function* clientTasks(task: ReplayTask): Generator<ReplayTask> {
  const { workload } = task;
  const all = Array.from({ length: workload.length }, (_, request) => request);
  for (const requests of groupBy(all, (request) => workload.clients?.[request]).values()) {
    const firstCounted = requests.findIndex((request) => request >= task.firstCounted);
    if (firstCounted < 0) continue;
    const ids = new Map<number, number>();
    let uniqueBytes = 0;
    const objects = Uint32Array.from(requests, (request) => {
      const object = workload.objects[request];
      if (!ids.has(object)) uniqueBytes += workload.sizes[request];
      const id = ids.get(object) ?? ids.size;
      ids.set(object, id);
      return id;
    });
    const column = (values: ArrayLike<number>): Float64Array =>
      Float64Array.from(requests, (request) => values[request]);
    const columns = {
      objects,
      sizes: column(workload.sizes),
      timesMs: column(workload.timesMs),
      fetchMs: workload.fetchMs && Float32Array.from(column(workload.fetchMs)),
    };
    yield {
      ...task,
      firstCounted,
      workload: { ...workload, ...columns, length: requests.length, objectCount: ids.size, uniqueBytes },
    };
  }
}

/** Counts are summed; ratios and sizes are averaged. */
function combined(outcomes: readonly ReplayOutcome[]): ReplayOutcome {
  const whole = { ...outcomes[0] };
  for (const key of Object.keys(whole) as (keyof ReplayOutcome)[]) {
    whole[key] = outcomes.reduce((sum, outcome) => sum + outcome[key], 0);
    if (key.endsWith("Ratio") || key === "sizeBytes") whole[key] /= outcomes.length;
  }
  return { ...whole, sizeBytes: Math.round(whole.sizeBytes) };
}

export default async function replayTask(
  task: ReplayTask,
  { signal, onProgress }: WorkContext,
): Promise<ReplayOutcome> {
  const outcomes: ReplayOutcome[] = [];
  let done = 0;
  for (const part of task.perClient ? clientTasks(task) : [task]) {
    const pass = new Pass(part);
    for (let start = 0; start < part.workload.length; start += REQUESTS_AT_ONCE) {
      const end = Math.min(part.workload.length, start + REQUESTS_AT_ONCE);
      pass.advance(start, end);
      done += end - start;
      onProgress(done / task.workload.length);
      await new Promise(setImmediate);
      signal?.throwIfAborted();
    }
    outcomes.push(pass.outcome());
  }
  return combined(outcomes);
}
