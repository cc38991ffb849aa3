import { report, timeIcpsim, timeProcess } from "../harness.js";
import { zipfTrace } from "../inputs.js";

const SPLIT = `require("readline").createInterface({ input: require("fs").createReadStream(process.argv[1]), crlfDelay: Infinity }).on("line", () => {})`;

export default function reading() {
  const log = zipfTrace(5_000_000, "log");
  const ours = timeIcpsim(["trace", "stats", log], { tries: 2 }).seconds;
  report("a Squid log", 5e6 / ours, "lines/s");
  report(
    "  its time over node:readline's, splitting it",
    ours / timeProcess(process.execPath, ["-e", SPLIT, log], { tries: 2 }).seconds,
    "times",
    { atMost: 3 },
  );
}
