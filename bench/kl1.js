// KL1 beside the same algorithms in SWI-Prolog.
import { readFileSync } from "node:fs";
import { inPage, natively } from "./daigo.js";
import { geometricMean, race, row, verdict } from "./measure.js";
import { inSwipl, swiplWasm } from "./swipl.js";

const KL1 = readFileSync("bench/kl1/benchmarks.kl1", "utf8");
const PROLOG = readFileSync("bench/kl1/benchmarks.pl", "utf8");

const WORKLOADS = [
  ["naive reverse of 400, 101×", "reversals(101, 400, Result)"],
  ["sieve to 30,000", "primes(30000, Result)"],
  ["tak(24, 16, 8)", "tak(24, 16, 8, Result)"],
  ["11 queens", "queens(11, Result)"],
];

/** @param {{ ms: number, report: import("./daigo.js").Report }} timed */
const sample = ({ ms, report }) => ({ ms, result: report.answers[0].Result });

/** @param {import("playwright-core").Page} page */
export async function benchmark(page) {
  const inSwiplWasm = await swiplWasm(page);
  row("times SWI-Prolog's speed", "native", "Chromium");
  const [native, chromium] = /** @type {number[][]} */ ([[], []]);
  for (const [name, goal] of WORKLOADS) {
    const request = { machine: "kl1", source: KL1, goal };
    const ms = await race({
      swipl: () => inSwipl(PROLOG, goal),
      native: () => sample(natively(request)),
      swiplWasm: () => inSwiplWasm(PROLOG, goal),
      chromium: async () => sample(await inPage(page, request)),
    });
    native.push(ms.swipl / ms.native);
    chromium.push(ms.swiplWasm / ms.chromium);
    row(name, ms.swipl / ms.native, ms.swiplWasm / ms.chromium);
  }
  verdict("natively, times the speed of swipl -O", geometricMean(native), { least: 1.5 });
  verdict("in Chromium, times the speed of swipl-wasm", geometricMean(chromium), { least: 3 });

  const source = readFileSync("static/examples/kl1/buffer.kl1", "utf8");
  const words = (/** @type {number} */ items) =>
    natively({ machine: "kl1", source, goal: `run(${items}, Sum)` }).report.stats.words_at_most;
  verdict("heap of a bounded buffer, 10,000,000 items against 100", words(1e7) / words(100), { most: 1 });
}
