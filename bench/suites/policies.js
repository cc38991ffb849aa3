import { policies } from "../../dist/cache/registry.js";
import { CACHESIM, hasPeer, timeCachesim } from "../cachesim.js";
import { report } from "../harness.js";
import { timeReplay, zipfTrace } from "../inputs.js";

const REQUESTS = 5_000_000;

export default function eachPolicy() {
  const trace = zipfTrace(REQUESTS, "oracleGeneral");
  const seconds = {};
  for (const policy of policies.names()) {
    const timed = timeReplay(trace, policy);
    seconds[policy] = timed.seconds;
    report(`${policy}, 5M requests`, REQUESTS / timed.seconds, "requests/s");
    if (hasPeer(policy))
      report(
        "  against libCacheSim",
        timeCachesim(trace, timed.run) / timed.seconds,
        "times",
        /^(lru|gdsf)$/.test(policy) ? { atLeast: 1 } : {},
      );
  }
  for (const policy of ["fuzzy12", "fuzzy20", "sugeno", "fra"]) {
    report(`${policy}'s time over gdsf's`, seconds[policy] / seconds.gdsf, "times", { atMost: 10 });
    report(
      "  its time with a tenth of the cache, over that",
      timeReplay(trace, policy, "0.5%").seconds / seconds[policy],
      "times",
      { atLeast: 0.33 },
    );
  }
  if (CACHESIM === undefined)
    console.log("  Set CACHESIM to libCacheSim's cachesim binary to compare with it.");
}
