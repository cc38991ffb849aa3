import { timeProcess } from "./harness.js";

export const CACHESIM = process.env.CACHESIM;

const NAMES = { lru: "lru", fifo: "fifo", lfu: "lfu", gdsf: "gdsf", sieve: "sieve", "s3-fifo": "s3fifo" };

export const hasPeer = (policy) => CACHESIM !== undefined && policy in NAMES;

/** libCacheSim's seconds for the same work as one of our replays. It throws if the two disagree on the misses. */
export function timeCachesim(trace, { policy, sizeBytes, hitRatio }, tries = 1) {
  const layout = "time-col=1,obj-id-col=2,obj-size-col=3,obj-id-is-num=false,has-header=true,delimiter=,";
  const [format, ...more] = trace.endsWith(".csv") ? ["csv", "-t", layout] : ["oracleGeneral"];
  const { seconds, stdout } = timeProcess(
    CACHESIM,
    [trace, format, NAMES[policy], String(sizeBytes), "--num-thread=1", ...more],
    { tries },
  );
  const missRatio = Number(/miss ratio ([\d.]+)/.exec(stdout)?.[1]);
  if (!(Math.abs(1 - hitRatio - missRatio) < 0.005))
    throw new Error(`${policy}: libCacheSim misses ${missRatio}, and we ${1 - hitRatio}`);
  return seconds;
}
