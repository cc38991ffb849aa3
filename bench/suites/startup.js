import { MAIN, report, timeProcess } from "../harness.js";

export default function startup() {
  const [ours, bare] = [
    [MAIN, "--version"],
    ["-e", "0"],
  ].map((args) => timeProcess(process.execPath, args, { tries: 15 }).seconds);
  report("icpsim --version against node -e 0", ours / bare, "times", { atMost: 2.5 });
}
