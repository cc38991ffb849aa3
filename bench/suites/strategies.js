import { strategies } from "../../dist/strategies/registry.js";
import { report } from "../harness.js";
import { mesh, timeRun } from "../inputs.js";

export default function eachStrategy() {
  const workload = { zipf: { requests: 1e6, objects: 100_000 } };
  const secondsOf = (strategy) =>
    timeRun({ topology: mesh(16), workload, compare: [strategy] }, "memory", { tries: 2 }).seconds;
  const flood = secondsOf("flood");
  report("flood, 16 nodes on memory", 1e6 / flood, "requests/s");
  for (const strategy of strategies.names().filter((name) => name !== "flood")) {
    report(`${strategy}'s time over flood's`, secondsOf(strategy) / flood, "times", {
      atMost: strategy === "fuzzy" ? 1 : 3,
    });
  }
}
