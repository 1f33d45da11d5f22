// The GHC mesh beside the KL1 machine, on two threads against one, and playing in the page.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { atStep, button, DAIGO } from "../wasm-tests/browser.js";
import { inPage, natively } from "./daigo.js";
import { median, race, row, verdict } from "./measure.js";

/** @typedef {import("playwright-core").Page} Page */

const program = (/** @type {string} */ name) => readFileSync(`bench/ghc/${name}.ghc`, "utf8");

const WORKLOADS = [
  ["naive reverse", "reversals(400, 60, N)"],
  ["sieve to 25,000", "primes(25000, N)"],
  ["tak(27, 18, 9)", "tak(27, 18, 9, N)"],
  ["10 queens", "queens(10, N)"],
];

/**
 * The reductions are part of the result, so neither side can win by doing fewer.
 * @param {{ ms: number, report: import("./daigo.js").Report }} timed
 */
const sample = ({ ms, report }) => ({ ms, result: `${report.stats.reductions} ${report.answers[0].N}` });

/** @param {Page} page */
export async function benchmark(page) {
  row("times KL1's time, on 1x1", "native", "Chromium");
  const ratios = [];
  for (const [name, goal] of WORKLOADS) {
    const kl1 = { machine: "kl1", source: program("flat"), goal };
    const ghc = { ...kl1, machine: "ghc", settings: { mesh: "1x1" } };
    const ms = await race({
      kl1: () => sample(natively(kl1)),
      ghc: () => sample(natively(ghc)),
      kl1InPage: async () => sample(await inPage(page, kl1)),
      ghcInPage: async () => sample(await inPage(page, ghc)),
    });
    ratios.push(ms.ghc / ms.kl1, ms.ghcInPage / ms.kl1InPage);
    row(name, ...ratios.slice(-2));
  }
  verdict("the worst of those", Math.max(...ratios), { most: 5 });

  const coarse = { machine: "ghc", source: program("coarse"), goal: "spread(30, N)" };
  const ms = await race({
    one: async () => sample(await inPage(page, { ...coarse, threads: 1 })),
    two: async () => sample(await inPage(page, { ...coarse, threads: 2 })),
  });
  verdict("four of fib(30) on 2x2 in Chromium, two threads against one", ms.one / ms.two, { least: 1.5 });

  const frames = (await playLargeMesh(page)).toSorted((a, b) => a - b);
  verdict("a frame of an 8x8 mesh playing, median ms", median(frames), { most: 20 });
  verdict("the same, 95th percentile", frames[Math.floor(frames.length * 0.95)], { most: 34 });
}

/**
 * Plays balanced queens from a step at which the mesh is busy, and gives the time of each frame.
 * @param {Page} page
 * @returns {Promise<number[]>}
 */
async function playLargeMesh(page) {
  const job = [
    "static/examples/ghc/queens.ghc",
    "--goal=queens(9, N)",
    "--set=mesh=8x8",
    "--set=balance=auto",
  ];
  const link = execFileSync(DAIGO, ["link", ...job, "--step=20000", `--base=${new URL("/", page.url())}`]);
  await page.goto("about:blank");
  await page.goto(String(link).trim());
  await atStep(page, 20000);
  await button(page, "Play").click();
  return page.evaluate(async () => {
    const times = [await new Promise(requestAnimationFrame)];
    while (times[times.length - 1] - times[0] < 5000) times.push(await new Promise(requestAnimationFrame));
    return times.slice(1).map((time, index) => time - times[index]);
  });
}
