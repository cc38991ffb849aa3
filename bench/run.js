// npm run bench [SUITE...]. A suite is a file in suites/; one that exports `long` runs only when named.
import { readdirSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";

const folder = new URL("suites/", import.meta.url);
const known = readdirSync(folder).map((file) => file.replace(/\.js$/, ""));
const named = process.argv.slice(2);
const unknown = named.filter((name) => name !== "all" && !known.includes(name));
if (unknown.length > 0) {
  console.error(`unknown suite ${unknown.join(", ")}; expected all, ${known.join(", ")}`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);
for (const name of known) {
  const suite = await import(new URL(`${name}.js`, folder));
  if (named.length === 0 ? suite.long : !named.includes(name) && !named.includes("all")) continue;
  console.log(`\n${name}`);
  await suite.default();
}
