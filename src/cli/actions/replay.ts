import { basename, join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { toFileName } from "../../base/files.js";
import { policies } from "../../cache/registry.js";
import { loadPlugins } from "../../config/plugins.js";
import { lockFolder } from "../../experiment/folder-lock.js";
import { type ReplayOptions, replay } from "../../experiment/replay/replay.js";

import { note, print, printJson } from "../terminal.js";
import { watched } from "../watch.js";
import { type ReadingFlags, splitList, workloadOf } from "./reading.js";

interface Flags extends ReadingFlags, Pick<ReplayOptions, "warmup" | "perClient" | "seed" | "jobs"> {
  policy?: string[];
  size?: string[];
  out?: string;
  json?: boolean;
  charts: boolean;
  plugin?: string[];
}

/**
 * With V8's default of 920, the cache's loop and its policy are just too large to be compiled as one, and take half as
 * long again. The flag holds for the whole process, so the library leaves it to its caller.
 */
const ROOM_TO_INLINE = "--max-inlined-bytecode-size-cumulative=3000";

export async function replayTrace(traces: string[], flags: Flags): Promise<void> {
  const {
    policy = ["lru"],
    size = ["1%,2%,5%,10%"],
    out = join("out", toFileName(`replay-${basename(traces[0])}`)),
  } = flags;
  await loadPlugins(flags.plugin ?? []);
  setFlagsFromString(ROOM_TO_INLINE);
  const names = policy.flatMap(splitList).flatMap((name) => (name === "all" ? policies.names() : name));
  const grid = { policies: [...new Set(names)], sizes: [...new Set(size.flatMap(splitList))] };
  const results = await watched("runs", (watchers) =>
    replay(workloadOf(traces, flags), { ...flags, ...grid, ...watchers }),
  );
  if (flags.json) printJson(results);

  // Whoever asks for JSON on standard output and names no folder wants no files.
  if (flags.json && flags.out === undefined) return;
  const { formatReplay, writeReplay } = await import("../../report/replay.js");
  if (!flags.json) print(formatReplay(results));
  const unlock = await lockFolder(out);
  await writeReplay(results, out, flags).finally(unlock);
  note(`Results are in ${out}`);
}
