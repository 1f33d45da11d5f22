// Parallel TRAM beside Maude.
import { readFileSync } from "node:fs";
import { inPage, natively } from "./daigo.js";
import { inMaude } from "./maude.js";
import { geometricMean, race, row, verdict } from "./measure.js";
import { responsiveness } from "./responsiveness.js";

const program = (/** @type {string} */ name) => readFileSync(`bench/tram/${name}.tram`, "utf8");
const numeral = (/** @type {number} */ n) => `${"s(".repeat(n)}0${")".repeat(n)}`;

/** 400 numbers below 100, in a fixed disorder. */
function shuffled() {
  let state = 1;
  const next = () => {
    state = (state * 48271) % 2147483647;
    return `cons(${numeral(state % 100)},`;
  };
  return `${Array.from({ length: 400 }, next).join("")}end${")".repeat(400)}`;
}

const WORKLOADS = [
  ["fib(30)", "arithmetic", `fib(${numeral(30)})`],
  ["fact(7)", "arithmetic", `fact(${numeral(7)})`],
  ["quicksort of 400", "sorting", `quick(${shuffled()})`],
  ["tak(36, 18, 12)", "takeuchi", `tak(${[36, 18, 12].map((n) => `plus(${numeral(n)})`)})`],
  ["bubble sort of 720", "sorting", `bubble(${numeral(720)})`],
  ["2^20 modulo 17", "symbolic", `value(power(sum(one,one),${numeral(20)}))`],
];

/**
 * The rewrites are part of the result, so neither side can win by doing fewer.
 * @param {{ ms: number, report: import("./daigo.js").Report }} timed
 */
const sample = ({ ms, report }) => ({ ms, result: `${report.stats.rewrites} ${report.answers[0].result}` });

/** @param {import("playwright-core").Page} page */
export async function benchmark(page) {
  row("times Maude's speed", "native", "Chromium");
  const [native, chromium] = /** @type {number[][]} */ ([[], []]);
  for (const [name, file, goal] of WORKLOADS) {
    const request = { machine: "tram", source: program(file), goal };
    const ms = await race({
      maude: () => {
        const { ms, rewrites, result } = inMaude(request.source, goal);
        return { ms, result: `${rewrites} ${result}` };
      },
      native: () => sample(natively(request)),
      chromium: async () => sample(await inPage(page, request)),
    });
    native.push(ms.maude / ms.native);
    chromium.push(ms.maude / ms.chromium);
    row(name, ms.maude / ms.native, ms.maude / ms.chromium);
  }
  verdict("one native thread, times Maude's speed", geometricMean(native), { least: 1.5 });
  verdict("one thread in Chromium, times Maude's speed", geometricMean(chromium), { least: 1 });

  const fibonacci = { machine: "tram", source: program("arithmetic"), goal: WORKLOADS[0][2] };
  const ms = await race({
    one: async () => sample(await inPage(page, { ...fibonacci, threads: 1 })),
    two: async () => sample(await inPage(page, { ...fibonacci, threads: 2 })),
  });
  verdict("fib(30) in Chromium, two threads against one", ms.one / ms.two, { least: 1.6 });

  await responsiveness(page, fibonacci.source, `fib(${numeral(25)})`, `fib(${numeral(60)})`);
}
