// Daigo as a contender, natively and in the page.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DAIGO } from "../wasm-tests/browser.js";
import { timeProcess } from "./measure.js";

/** @typedef {import("../web/script/api.ts").RunRequest} RunRequest */
/** @typedef {import("../web/script/api.ts").Report} Report */

const scratch = mkdtempSync(join(tmpdir(), "daigo-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

/**
 * Writes a file that lasts until the benchmark ends.
 * @param {string} name
 * @param {string} text
 */
export function scratchFile(name, text) {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

/**
 * The time that `daigo run --time` gives: from the loaded program to the text of its answers.
 * @param {RunRequest} request
 * @returns {{ ms: number, report: Report }}
 */
export function natively({ machine, source = "", goal = "", settings = {}, threads = 1 }) {
  const sets = Object.entries(settings).map(([key, value]) => `--set=${key}=${value}`);
  const options = [`--machine=${machine}`, `--goal=${goal}`, `--threads=${threads}`, ...sets];
  const { output, errors } = timeProcess(DAIGO, [
    "run",
    "--json",
    "--time",
    scratchFile("program", source),
    ...options,
  ]);
  return { ms: Number(/ran in (\S+) ms/.exec(errors)?.[1]), report: JSON.parse(output) };
}

/**
 * Times `daigo.run`, from the call to the report.
 * @param {import("playwright-core").Page} page
 * @param {RunRequest} request
 */
export async function inPage(page, request) {
  const timed = await page.evaluate(async (request) => {
    const start = performance.now();
    const report = await window.daigo.run({ threads: 1, ...request });
    return { ms: performance.now() - start, report };
  }, request);
  if (timed.report.status !== "success") throw new Error(JSON.stringify(timed.report.diagnostics));
  return timed;
}
