import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const MAIN = join(ROOT, "dist/cli/main.js");

/** Generated inputs are kept here between runs. */
export const WORK = join(ROOT, "out/bench");

/** The path of a generated input; `make(path)` writes it if it is not there yet. */
export function input(name, make) {
  mkdirSync(WORK, { recursive: true });
  const path = join(WORK, name);
  if (!existsSync(path)) make(path);
  return path;
}

/** Times a whole process, and keeps the fastest of `tries`. */
export function timeProcess(command, args, { tries = 1, ...options } = {}) {
  mkdirSync(WORK, { recursive: true });
  let best;
  for (let attempt = 0; attempt < tries; attempt++) {
    const start = performance.now();
    const result = spawnSync(command, args, { cwd: WORK, encoding: "utf8", maxBuffer: 1 << 30, ...options });
    const seconds = (performance.now() - start) / 1000;
    if (result.status !== 0)
      throw new Error(`${command} ${args.join(" ")}: ${result.error ?? result.stderr}`);
    if (best === undefined || seconds < best.seconds)
      best = { seconds, stdout: result.stdout, stderr: result.stderr };
  }
  return best;
}

export const REPORT_PEAK = `data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))`;

export const peakBytesIn = (stderr) => 1024 * Number([...stderr.matchAll(/^peak (\d+)$/gm)].at(-1)[1]);

/** Times the command line; the result also has its peak resident memory. */
export function timeIcpsim(args, options) {
  const result = timeProcess(process.execPath, ["--import", REPORT_PEAK, MAIN, ...args], options);
  return { ...result, peakBytes: peakBytesIn(result.stderr) };
}

/** Prints one figure, and whether it meets `atLeast` or `atMost`. */
export function report(label, value, unit, { atLeast, atMost } = {}) {
  const met = value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity);
  const target =
    atLeast !== undefined ? `at least ${atLeast}` : atMost !== undefined ? `at most ${atMost}` : "";
  const figure = value >= 1000 ? Math.round(value).toLocaleString("en-US") : value.toPrecision(3);
  const verdict = target && `${met ? "met" : "MISSED"}: ${target}`;
  console.log(`  ${label.padEnd(60)} ${figure.padStart(12)} ${unit.padEnd(12)} ${verdict}`.trimEnd());
}
