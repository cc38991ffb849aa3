import { MAIN, race, report, timeProcess } from "../harness.js";

export default function startup() {
  const [ours, bare] = race(
    15,
    () => timeProcess(process.execPath, [MAIN, "--version"]),
    () => timeProcess(process.execPath, ["-e", "0"]),
  );
  report("icpsim --version against node -e 0", ours.seconds / bare.seconds, "times", { atMost: 2.5 });
}
