import { CACHESIM, timeCachesim } from "../cachesim.js";
import { report } from "../harness.js";
import { mesh, timeReplay, timeRun, zipfTrace } from "../inputs.js";

const REQUESTS = 10_000_000;

export default function againstLibCacheSim() {
  if (CACHESIM === undefined) {
    console.log("  Set CACHESIM to libCacheSim's cachesim binary to run this suite.");
    return;
  }
  const cases = [
    ["lru", "oracleGeneral", 1.5],
    ["sieve", "oracleGeneral", 1.5],
    ["s3-fifo", "oracleGeneral", 1.5],
    ["gdsf", "oracleGeneral", 3],
    ["lru", "csv", 2],
  ];
  const peerSeconds = cases.map(([policy, ending, atLeast]) => {
    const trace = zipfTrace(REQUESTS, ending);
    const { seconds, run } = timeReplay(trace, policy, "5%", 2);
    const theirs = timeCachesim(trace, run, 2);
    report(`${policy}, 10M requests of ${ending}: speed over libCacheSim's`, theirs / seconds, "times", {
      atLeast,
    });
    return theirs;
  });
  const { seconds } = timeRun(
    { topology: mesh(8), workload: { trace: zipfTrace(REQUESTS, "oracleGeneral") }, compare: ["flood"] },
    "memory",
  );
  report("memory, 8 nodes flooding: time over libCacheSim's one lru", seconds / peerSeconds[0], "times", {
    atMost: 8,
  });
}
