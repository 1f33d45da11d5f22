// XP'S beside the prolog machine, and on one thread and two, and the page with a tree of 10,000 nodes.
import { readFileSync } from "node:fs";
import { button, goTo, paste } from "../wasm-tests/browser.js";
import { inPage } from "./daigo.js";
import { median, race, row, verdict } from "./measure.js";

const QUEENS = { source: readFileSync("bench/xps/queens.pl", "utf8"), goal: "queens(9, Qs)" };

/** @param {import("playwright-core").Page} page */
export async function benchmark(page) {
  await search(page);
  await largeTree(page);
}

/** @param {import("playwright-core").Page} page */
async function search(page) {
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

/** @param {import("playwright-core").Page} page */
async function largeTree(page) {
  await page.getByRole("navigation").getByText("XP'S", { exact: true }).click();
  await page.getByRole("tab", { name: "AND-OR tree" }).waitFor();
  await paste(page, QUEENS.source, "queens(7, Qs)");
  await page
    .locator(".position")
    .getByText(/^\/ \d\d,\d{3}$/)
    .waitFor();
  await goTo(page, 15000);
  const steps = await button(page, "Step forward").evaluate(async (/** @type {HTMLElement} */ forward) => {
    const sentence = () => document.querySelector(".sentence")?.textContent;
    const times = [];
    while (times.length < 20) {
      const [before, start] = [sentence(), performance.now()];
      forward.click();
      while (sentence() === before) await new Promise(requestAnimationFrame);
      times.push(performance.now() - start);
    }
    return times;
  });
  row("a tree of 10,000 nodes", "median ms", "slowest");
  row("a step", median(steps), Math.max(...steps));
  for (const steering of ["Follow", "Fit"]) {
    await button(page, steering).click();
    await page.waitForTimeout(1000);
    const frames = await page.locator(".scene").evaluate(async (scene) => {
      const times = [];
      while (times.length < 60) {
        const start = performance.now();
        scene.dispatchEvent(
          new WheelEvent("wheel", { deltaY: times.length % 2 ? 9 : -9, clientX: 900, clientY: 300 }),
        );
        await new Promise(requestAnimationFrame);
        times.push(performance.now() - start);
      }
      return times;
    });
    row(`a frame of zooming, ${steering}`, median(frames), Math.max(...frames));
  }
}
