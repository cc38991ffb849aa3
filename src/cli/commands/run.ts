import { type Command, Option } from "commander";
import { collect, wholeNumber } from "../terminal.js";
import type { RunFlags } from "../actions/run.js";

export default function define(program: Command): void {
  program
    .command("run")
    .description("run a scenario, print its table, and write results, charts and a report")
    .argument("[scenario]", "a scenario file, or the name of a bundled one", "campus")
    .addOption(
      new Option("--transport <name>", "udp sends every message through a socket; memory gives the same runs, faster")
        .choices(["udp", "memory"])
        .default("udp"),
    )
    .option("--out <dir>", "where results go (default: out/<scenario name>)")
    .option("--set <path=value>", "override a value of the scenario; may be repeated", collect)
    .option("--jobs <n>", "runs at once (default: every core)", wholeNumber(1, 1024))
    .option("--json", "print the results document and nothing else")
    .option("--no-charts", "draw no PNG or SVG charts")
    .option("--pcap", "write each run's datagrams as a capture file")
    .option("--access-log", "write a Squid access.log for each node of each run")
    .option("--queue <redis-url>", "give the runs to `icpsim worker`s through this Redis server")
    .option("--plugin <file>", "load a module that adds policies or strategies; may be repeated", collect)
    .option("--fresh", "run everything again, even what the output folder already holds")
    .action(async (scenario: string, flags: RunFlags) => {
      const { run } = await import("../actions/run.js");
      await run(scenario, flags);
    });
}
