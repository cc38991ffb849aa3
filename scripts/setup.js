// Lets `npm start` and `npm test` work alone on a fresh clone: installs what is missing, then builds.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

if (!existsSync("node_modules/typescript")) {
  const install = spawnSync("npm ci --include=dev --ignore-scripts", {
    shell: true,
    stdio: ["ignore", 2, 2],
  });
  if (install.status !== 0) process.exit(install.status ?? 1);
}
await import("./build.js");
