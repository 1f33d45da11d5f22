// How long the page takes to answer, from the event to the frame that shows the result.
import { atStep, button, goTo, paste } from "../wasm-tests/browser.js";
import { median, verdict } from "./measure.js";

/** @typedef {import("playwright-core").Page} Page */

/**
 * Clicks a button or moves a slider, and times how long `watched` takes to show `expected`.
 * @param {import("playwright-core").Locator} control
 * @param {{ value?: number, watched: string, expected: string }} wish
 */
function timeUntil(control, wish) {
  return control.evaluate(async (/** @type {HTMLInputElement} */ element, { value, watched, expected }) => {
    const start = performance.now();
    if (value === undefined) element.click();
    else Object.assign(element, { value }).dispatchEvent(new InputEvent("input", { bubbles: true }));
    while (!document.querySelector(watched)?.textContent?.includes(expected)) {
      await new Promise(requestAnimationFrame);
    }
    return performance.now() - start;
  }, wish);
}

/**
 * @param {Page} page
 * @param {string} source
 * @param {string} long A goal of many steps.
 * @param {string} endless A goal that runs for as long as anyone waits.
 */
export async function responsiveness(page, source, long, endless) {
  await paste(page, source, long);
  await page
    .locator(".position")
    .getByText(/^\/ \d+(,\d{3}){2}$/)
    .waitFor();
  await atStep(page, 0);
  const slider = page.getByRole("slider", { name: "Step" });
  const last = Number(await slider.getAttribute("max"));
  const at = (/** @type {number} */ step) => ({
    watched: ".sentence",
    expected: `Step ${step.toLocaleString("en")}.`,
  });

  const jumps = [];
  const steps = [];
  for (let index = 1; index <= 24; index++) {
    // Multiples of the golden ratio scatter evenly, forwards and backwards.
    const step = Math.floor(((index * 0.618034) % 1) * last);
    jumps.push(await timeUntil(slider, { value: step, ...at(step) }));
    steps.push(await timeUntil(button(page, "Step back"), at(step - 1)));
    steps.push(await timeUntil(button(page, "Step forward"), at(step)));
  }
  await goTo(page, 0);

  await page.getByLabel("Goal", { exact: true }).fill(endless);
  const stops = [];
  for (let round = 0; round < 8; round++) {
    await button(page, "Run").click();
    await page.waitForTimeout(300 + 37 * round);
    stops.push(await timeUntil(button(page, "Stop"), { watched: ".console", expected: "Stopped" }));
  }
  for (const [what, times, most] of /** @type {const} */ ([
    ["a step", steps, 50],
    ["a jump", jumps, 250],
    ["Stop", stops, 100],
  ])) {
    verdict(`${what}, median ms`, median(times), { most });
    verdict(`${what}, slowest of ${times.length}, ms`, Math.max(...times), { most });
  }
}
