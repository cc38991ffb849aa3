import { race, report, timeIcpsim, timeProcess } from "../harness.js";
import { zipfTrace } from "../inputs.js";

const SPLIT = `require("readline").createInterface({ input: require("fs").createReadStream(process.argv[1]), crlfDelay: Infinity }).on("line", () => {})`;

export default function reading() {
  const log = zipfTrace(5_000_000, "log");
  const [ours, bare] = race(
    3,
    () => timeIcpsim(["trace", "stats", log]),
    () => timeProcess(process.execPath, ["-e", SPLIT, log]),
  );
  report("a Squid log", 5e6 / ours.seconds, "lines/s");
  report("  its time over node:readline's, splitting it", ours.seconds / bare.seconds, "times", {
    atMost: 3,
  });
}
