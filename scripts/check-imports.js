// Fails if a folder of src/ imports from one that is not below it. docs/architecture.md draws the same order.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";

const LAYERS = [
  ["base"],
  ["protocol", "fuzzy", "workload"],
  ["cache"],
  ["strategies"],
  ["node"],
  ["config"],
  ["sim"],
  ["live"],
  ["experiment"],
  ["report"],
  ["cli", "index.ts"],
];
const root = process.argv[2] ?? "src";
const folderOf = (path) => relative(root, path).split(sep)[0].replace(/\.js$/, ".ts");
const layerOf = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));

const faults = [];
for (const name of readdirSync(root, { recursive: true }).filter((file) => file.endsWith(".ts"))) {
  const file = join(root, name);
  const from = folderOf(file);
  if (layerOf(from) < 0) faults.push(`${file}: ${from} is in no layer`);
  for (const [, target] of readFileSync(file, "utf8").matchAll(/(?:from|import)\s*\(?\s*"(\.[^"]*)"/g)) {
    const to = folderOf(join(dirname(file), target));
    if (to !== from && layerOf(to) >= layerOf(from)) faults.push(`${file}: ${from} may not import ${to}`);
  }
}
console.log(faults.join("\n") || "Imports point one way.");
process.exitCode = faults.length > 0 ? 1 : 0;
