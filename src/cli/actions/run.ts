import { join, resolve } from "node:path";
import { toFileName } from "../../base/files.js";
import { loadScenario } from "../../config/load.js";
import { loadPlugins } from "../../config/plugins.js";
import { titleOf } from "../../experiment/plan.js";
import type { Results } from "../../experiment/results.js";
import { resultsText } from "../../experiment/results-file.js";
import { runStudy } from "../../experiment/run.js";
import type { TransportName } from "../../sim/simulate.js";
import { formatResults } from "../../report/table.js";
import { writeReport } from "../../report/write.js";
import { progressBar } from "../progress.js";
import { abortOnInterrupt, note, print, warn } from "../terminal.js";

export interface RunFlags {
  transport: TransportName;
  out?: string;
  set?: string[];
  jobs?: number;
  json?: boolean;
  charts: boolean;
  pcap?: boolean;
  accessLog?: boolean;
  queue?: string;
  plugin?: string[];
  fresh?: boolean;
}

const MOST_FAILURES_SHOWN = 10;

export async function run(source: string, { set, json, charts, plugin = [], ...options }: RunFlags): Promise<void> {
  const plugins = plugin.map((path) => resolve(path));
  await loadPlugins(plugins);
  const study = await loadScenario(source, { set });
  study.scenario.plugins = [...new Set([...plugins, ...study.scenario.plugins])];
  const out = options.out ?? join("out", toFileName(study.scenario.name));

  const bar = progressBar("runs");
  const belowBar = (say: (message: string) => void) => (message: string) => {
    bar.stop();
    say(message);
  };
  const { failures, runs } = await runStudy(study, {
    ...options,
    out,
    signal: abortOnInterrupt(),
    onProgress: bar.update,
    onNote: belowBar(note),
    onWarning: belowBar(warn),
    onResults: async (results: Results) => {
      bar.stop();
      if (json) for (const piece of resultsText(results)) process.stdout.write(piece);
      else print(formatResults(results));
      await writeReport(results, out, { charts });
      note(`Results and report.html are in ${out}`);
    },
  }).finally(bar.stop);

  if (failures.length > 0) {
    const lines = failures.slice(0, MOST_FAILURES_SHOWN).map((failure) => `${titleOf(failure)}: ${failure.error}`);
    const count = `${failures.length} of ${failures.length + runs.length} runs failed`;
    throw new Error([`${count}; the others are kept, and the same command tries these again`, ...lines].join("\n"));
  }
}
