import { existsSync } from "node:fs";
import { join } from "node:path";
import { ROOT, report, timeIcpsim, timeProcess } from "../harness.js";
import { mesh, timeRun } from "../inputs.js";

export default function transports() {
  const flooding = (requests) => ({
    topology: mesh(16),
    workload: { zipf: { requests } },
    compare: ["flood"],
  });
  const udp = timeRun(flooding(100_000), "udp");
  const { datagrams } = udp.results.timing;
  const echo = timeProcess(process.execPath, [join(ROOT, "bench/echo.js"), String(datagrams)]);
  report("udp, 16 nodes flooding", datagrams / udp.seconds, "datagrams/s");
  report("  over a bare node:dgram echo", echo.seconds / udp.seconds, "times", { atLeast: 0.9 });
  report("memory, 16 nodes flooding", 1e6 / timeRun(flooding(1e6), "memory").seconds, "requests/s");

  if (!existsSync(join(ROOT, "../shared/data/traces/bu95-b19.log.gz"))) return;
  const { peakBytes } = timeIcpsim(["run", join(ROOT, "docs/scenarios/boston-uneven.yaml"), "--fresh"]);
  report("B19 over udp, four strategies, with charts: peak memory", peakBytes / 1e6, "MB", { atMost: 400 });
}
