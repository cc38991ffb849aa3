import type { Choice } from "../../base/registry.js";
import { type Quantity, toCacheBytes } from "../../base/units.js";
import { Cache } from "../../cache/cache.js";
import { Future } from "../../cache/future.js";
import { DenseIndex } from "../../cache/object-index.js";
import type { Clock } from "../../cache/policy.js";
import { fetchTimeMs, type Workload } from "../../workload/workload.js";
import type { ReplayFigures } from "./results.js";

export interface PassSettings {
  workload: Workload;
  /** Without one, the cache is infinite. */
  policy?: Choice<"name">;
  size: Quantity;
  seed: number;
  firstCounted: number;
}

/** Few enough that what is read ahead for them is still in the processor's cache at their turn. */
const STRETCH = 256;

class Sums {
  requests = 0;
  hits = 0;
  bytes = 0;
  hitBytes = 0;
  fetchMs = 0;
  savedMs = 0;
}

/** Most policies never ask the time, and so the column of times is never read. */
class TraceClock implements Clock {
  request = 0;

  constructor(private readonly timesMs: Float64Array) {}

  get nowMs(): number {
    return this.timesMs[this.request];
  }
}

/** One cache's way through a workload. Playing and counting are loops of their own, which makes both faster. */
export class Pass {
  readonly sizeBytes: number;
  private readonly workload: Workload;
  private readonly firstCounted: number;
  private readonly clock: TraceClock;
  private readonly cache: Cache | undefined;
  private readonly index: DenseIndex;
  private objectsSeen = 0;
  /** For each request of the stretch, 1 if it was a hit. */
  private readonly wasHit = new Uint8Array(STRETCH);
  private readonly sums = new Sums();

  constructor({ workload, policy, size, seed, firstCounted }: PassSettings) {
    this.workload = workload;
    this.firstCounted = firstCounted;
    this.clock = new TraceClock(workload.timesMs);
    this.sizeBytes = toCacheBytes(size, workload.uniqueBytes);
    this.index = new DenseIndex(workload.objectCount);
    this.cache =
      policy &&
      new Cache({
        capacityBytes: this.sizeBytes,
        policy,
        seed,
        clock: this.clock,
        future: () => new Future(workload),
        index: this.index,
      });
  }

  advance(from: number, to: number): void {
    for (let start = from; start < to; start += STRETCH) {
      const end = Math.min(to, start + STRETCH);
      if (this.cache === undefined) this.playInfinite(start, end);
      else this.play(this.cache, start, end);
      this.count(start, end);
    }
  }

  figures(): ReplayFigures {
    const { fetchMs, savedMs, ...counts } = this.sums;
    return {
      ...counts,
      hitRatio: counts.hits / counts.requests,
      byteHitRatio: counts.hitBytes / counts.bytes || 0,
      latencySavingRatio: savedMs / fetchMs || 0,
    };
  }

  private play(cache: Cache, start: number, end: number): void {
    const { clock, wasHit } = this;
    const { objects, sizes, fetchMs } = this.workload;
    this.index.prefetch(objects, start, end);
    for (let request = start; request < end; request++) {
      const object = objects[request];
      clock.request = request;
      const hit = cache.access(object);
      if (!hit) cache.insert(object, sizes[request], fetchMs?.[request]);
      wasHit[request - start] = hit ? 1 : 0;
    }
  }

  /** Objects are numbered in the order of their first request, so an infinite cache need only count them. */
  private playInfinite(start: number, end: number): void {
    const { wasHit } = this;
    const { objects } = this.workload;
    let seen = this.objectsSeen;
    for (let request = start; request < end; request++) {
      const hit = (objects[request] - seen) >>> 31;
      wasHit[request - start] = hit;
      seen += 1 - hit;
    }
    this.objectsSeen = seen;
  }

  private count(start: number, end: number): void {
    const { workload, wasHit, sums } = this;
    const { sizes } = workload;
    const first = Math.min(end, Math.max(start, this.firstCounted)) | 0;
    let { hits, bytes, hitBytes, fetchMs, savedMs } = sums;
    for (let request = first; request < end; request++) {
      const hit = wasHit[request - start];
      const sizeBytes = sizes[request];
      const costMs = fetchTimeMs(workload, request);
      hits += hit;
      bytes += sizeBytes;
      hitBytes += hit * sizeBytes;
      fetchMs += costMs;
      savedMs += hit * costMs;
    }
    sums.requests += end - first;
    sums.hits = hits;
    sums.bytes = bytes;
    sums.hitBytes = hitBytes;
    sums.fetchMs = fetchMs;
    sums.savedMs = savedMs;
  }
}
