// usage: cargo xtask bench [MACHINE]...
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { DAIGO, examples, launch } from "../wasm-tests/browser.js";
import { growth } from "./growth.js";

// Each machine has a folder of programs, and a script of the same name.
const folders = readdirSync("bench", { withFileTypes: true }).filter((entry) => entry.isDirectory());
const named = process.argv.slice(2);
const playground = await launch();
console.log(`${cpus().length} cores, ${cpus()[0].model}`);
for (const machine of named.length > 0 ? named : folders.map((folder) => folder.name)) {
  console.log(`\n## ${machine}`);
  const { benchmark } = await import(`./${machine}.js`);
  const link = execFileSync(DAIGO, ["link", "--base", playground.url, ...examples(machine)[0].words]);
  await benchmark(await playground.open(String(link).trim()));
  await playground.closePages();
  growth(machine);
}
await playground.close();
