// XP'S beside the prolog machine, and on one thread and two.
import { readFileSync } from "node:fs";
import { inPage } from "./daigo.js";
import { race, row, verdict } from "./measure.js";

const QUEENS = { source: readFileSync("bench/xps/queens.pl", "utf8"), goal: "queens(9, Qs)" };

/** @param {import("playwright-core").Page} page */
export async function benchmark(page) {
  let [created, peak] = [0, 0];
  /** @param {Omit<import("./daigo.js").RunRequest, "source" | "goal">} request */
  const contender = (request) => async () => {
    const { ms, report } = await inPage(page, { ...QUEENS, ...request });
    created = Math.max(created, report.stats.processes ?? 0);
    peak = Math.max(peak, report.stats.peak_processes ?? 0);
    return { ms, result: String(report.answers.map((answer) => answer.Qs).sort()) };
  };
  const ms = await race({
    prolog: contender({ machine: "prolog" }),
    "one thread, one unit": contender({ machine: "xps", settings: { order: "depth", units: "1" } }),
    "one thread, four units": contender({ machine: "xps", settings: { order: "depth" } }),
    "two threads": contender({ machine: "xps", settings: { order: "depth" }, threads: 2 }),
  });
  row("nine queens in Chromium", "ms");
  for (const [name, time] of Object.entries(ms)) row(name, time);
  row("processes created", String(created));
  row("most alive at once", String(peak));

  // Each target is held against whichever one-thread run makes it harder to meet.
  const alone = [ms["one thread, one unit"], ms["one thread, four units"]];
  verdict("one thread, times the prolog machine's time", Math.max(...alone) / ms.prolog, { most: 5 });
  verdict("two threads against one", Math.min(...alone) / ms["two threads"], { least: 1.6 });
}
