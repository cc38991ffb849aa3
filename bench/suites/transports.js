import { existsSync } from "node:fs";
import { join } from "node:path";
import { ROOT, race, report, timeIcpsim, timeProcess } from "../harness.js";
import { mesh, timeRun } from "../inputs.js";

export default function transports() {
  const flooding = { topology: mesh(16), workload: { zipf: { requests: 100_000 } }, compare: ["flood"] };
  const [udp, echo, fuzzy] = race(
    2,
    () => timeRun(flooding, "udp"),
    ({ results }) =>
      timeProcess(process.execPath, [join(ROOT, "bench/echo.js"), String(results.timing.datagrams)]),
    () => timeRun({ ...flooding, compare: ["fuzzy"] }, "udp"),
  );
  report("udp, 16 nodes flooding", udp.results.timing.datagrams / udp.seconds, "datagrams/s");
  report("  over a bare node:dgram echo", echo.seconds / udp.seconds, "times", { atLeast: 0.9 });
  report("fuzzy's time over flood's, on udp", fuzzy.seconds / udp.seconds, "times", { atMost: 1 });

  if (!existsSync(join(ROOT, "../shared/data/traces/bu95-b19.log.gz"))) return;
  const { peakBytes } = timeIcpsim(["run", join(ROOT, "docs/scenarios/boston-uneven.yaml"), "--fresh"]);
  report("B19 over udp, four strategies, with charts: peak memory", peakBytes / 1e6, "MB", { atMost: 400 });
}
