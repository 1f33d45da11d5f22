// Timing, and the tables that the benchmarks print.
import { spawnSync } from "node:child_process";

/** @typedef {{ ms: number, result: string }} Sample */
/** @typedef {() => Sample | Promise<Sample>} Contender */

const ROUNDS = 5;

/**
 * Runs a program to its end, and times the whole process.
 * @param {string} program
 * @param {string[]} words
 */
export function timeProcess(program, words) {
  const start = performance.now();
  const done = spawnSync(program, words, { encoding: "utf8", maxBuffer: 1 << 30 });
  const ms = performance.now() - start;
  if (done.status !== 0)
    throw new Error(`${program} failed: ${done.error ?? done.stderr + done.stdout.slice(0, 500)}`);
  return { ms, output: done.stdout, errors: done.stderr };
}

/**
 * The median time of each contender. They take turns, so a slow spell of the computer hits them
 * all, and they must all give the same result.
 * @template {string} Name
 * @param {Record<Name, Contender>} contenders
 * @returns {Promise<Record<Name, number>>}
 */
export async function race(contenders) {
  /** @type {[string, Contender][]} */
  const entries = Object.entries(contenders);
  /** @type {number[][]} */
  const times = entries.map(() => []);
  const results = new Set();
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, [name, run]] of entries.entries()) {
      const { ms, result } = await run();
      times[index].push(ms);
      if (results.add(result).size > 1) throw new Error(`${name} disagrees: ${result.slice(0, 200)}`);
    }
  }
  const medians = entries.map(([name], index) => [name, median(times[index])]);
  return Object.fromEntries(medians);
}

/** @param {number[]} values */
export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** @param {number[]} values */
export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** @param {(string | number)[]} cells */
export function row(...cells) {
  const text = cells.map((cell) => (typeof cell === "number" ? cell.toFixed(2) : cell));
  console.log(text.map((cell, index) => (index === 0 ? cell.padEnd(28) : cell.padStart(14))).join(""));
}

/**
 * Prints a figure beside its target.
 * @param {string} what
 * @param {number} figure
 * @param {{ least?: number, most?: number }} target
 */
export function verdict(what, figure, { least = 0, most = Infinity }) {
  const target = most === Infinity ? `at least ${least}` : `at most ${most}`;
  const met = figure >= least && figure <= most;
  console.log(`${met ? "met   " : "MISSED"} ${what}: ${figure.toFixed(2)} (${target})`);
}
