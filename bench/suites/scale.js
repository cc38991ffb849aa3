import { MAIN, peakBytesIn, REPORT_PEAK, race, report, timeProcess } from "../harness.js";
import { mesh, timeReplay, timeRun, zipfTrace } from "../inputs.js";

export const long = true;

/** 5 GB of Squid lines on standard output: 20 million requests, of which 17 million have a URL of their own. */
const HUGE_LOG = `
const padding = "x".repeat(150);
(async () => {
  for (let start = 0; start < 2e7; start += 1e4) {
    let text = "";
    for (let at = start; at < start + 1e4; at++) text += (1.7e9 + at / 100).toFixed(3) + " 12 127.0.0.9 TCP_MISS/200 4000 GET http://a.example/" + (at % 17e6) + " - HIER_DIRECT/127.0.0.1 text/" + padding + "\\n";
    if (!process.stdout.write(text)) await require("events").once(process.stdout, "drain");
  }
})()`;

export default function scale() {
  const flooding = (nodes, requests) => () =>
    timeRun(
      {
        topology: mesh(nodes, { cache: "20MB" }),
        workload: { zipf: { requests, objects: 100_000 } },
        compare: ["flood"],
      },
      "memory",
    );
  const [small, large, wide] = race(2, flooding(16, 1e6), flooding(16, 1e7), flooding(160, 1e6));
  const costOfPacket = ({ seconds, results }) => seconds / results.runs[0].packets.total;
  report("ten times the requests: time", large.seconds / small.seconds, "times", { atMost: 12 });
  report("ten times the requests: memory", large.peakBytes / small.peakBytes, "times", { atMost: 10 });
  report("160 nodes against 16: time a packet", costOfPacket(wide) / costOfPacket(large), "times", {
    atMost: 1.5,
  });

  const trace = zipfTrace(1e8, "oracleGeneral");
  const streamed = timeReplay(trace, "lru");
  report("100M requests replayed: peak memory", streamed.peakBytes / 1e9, "GB", { atMost: 4 });
  report("  speed", 1e8 / streamed.seconds, "requests/s");
  const held = timeReplay(trace, "lru", "1%,5%");
  report("  at two sizes, which holds the trace: peak memory", held.peakBytes / 1e9, "GB", { atMost: 4 });

  const command = `"$0" -e "$1" | "$0" --import "$3" "$2" trace stats - --json`;
  const { stdout, stderr } = timeProcess("sh", [
    "-c",
    command,
    process.execPath,
    HUGE_LOG,
    MAIN,
    REPORT_PEAK,
  ]);
  report("a 5 GB log through a pipe: distinct URLs", JSON.parse(stdout).objects, "", {
    atLeast: 2 ** 24 + 1,
  });
  report("  peak memory", peakBytesIn(stderr) / 1e9, "GB", { atMost: 2.5 });
}
