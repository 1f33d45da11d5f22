// A served playground in Chromium, for the tests, the benchmarks and screenshots.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

/** An installed program, which holds its own site, or else the checkout's. */
export const DAIGO = process.env.DAIGO ?? `${process.env.CARGO_TARGET_DIR ?? "target"}/release/daigo`;

/**
 * A machine's examples or lessons, each with the `words` that name it on the command line.
 * @param {string} machine
 * @returns {{ file: string, title: string, words: string[] }[]}
 */
export function examples(machine, shelf = "examples") {
  const folder = `static/${shelf}/${machine}`;
  return JSON.parse(readFileSync(`${folder}/index.json`, "utf8")).map((/** @type {any} */ entry) => {
    const { file, goal = "", settings = {}, seed = 0 } = entry;
    const sets = Object.entries(settings).map(([key, value]) => `--set=${key}=${value}`);
    return {
      ...entry,
      words: [`${folder}/${file}`, `--machine=${machine}`, `--goal=${goal}`, `--seed=${seed}`, ...sets],
    };
  });
}

/** Starts `daigo serve` on a free port, and a browser. */
export async function launch() {
  const env = { ...process.env, DAIGO_SITE: process.env.DAIGO ? undefined : resolve("dist") };
  const server = spawn(DAIGO, ["serve", "--port", "0"], { env, stdio: ["ignore", "pipe", "inherit"] });
  process.on("exit", () => server.kill());
  const [greeting] = await once(server.stdout, "data");
  const url = String(greeting)
    .replace(/^.*http/, "http")
    .trim();
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
  /** What pages threw or logged as errors. @type {string[]} */
  const faults = [];
  return {
    url,
    faults,
    /**
     * Opens a page in a context of its own, with empty storage.
     * @param {string} [address]
     * @param {import("playwright-core").BrowserContextOptions} [options]
     */
    async open(address = url, options = {}) {
      const context = await browser.newContext({ viewport: { width: 1366, height: 768 }, ...options });
      const page = await context.newPage();
      page.on("pageerror", (error) => faults.push(String(error)));
      page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      await page.goto(address);
      await page.locator(".sentence:not(:empty)").first().waitFor();
      return page;
    },
    closePages: () => Promise.all(browser.contexts().map((context) => context.close())),
    async close() {
      await browser.close();
      server.kill();
    },
  };
}

/**
 * @param {Page} page
 * @param {string} name
 */
export function button(page, name) {
  return page.getByRole("button", { name, exact: true });
}

/**
 * Waits until a step is on screen, and returns its sentence.
 * @param {Page} page
 * @param {number} step
 */
export async function atStep(page, step) {
  const heading = `Step ${step.toLocaleString("en")}.`;
  await page.locator(".sentence > b").getByText(heading, { exact: true }).waitFor();
  return String(await page.locator(".sentence").textContent()).slice(heading.length + 1);
}

/**
 * @param {Page} page
 * @param {number} step
 */
export async function goTo(page, step) {
  await page.getByLabel("Go to step").fill(String(step));
  await page.getByLabel("Go to step").press("Enter");
  await page.getByLabel("Go to step").blur();
  return atStep(page, step);
}

/**
 * Pastes a program and its goal over whatever is there.
 * @param {Page} page
 * @param {string} source
 * @param {string} goal
 */
export async function paste(page, source, goal) {
  await page.locator(".cm-content").focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.locator(".cm-content").evaluate((editor, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    editor.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
  }, source);
  await page.getByLabel("Goal", { exact: true }).fill(goal);
}

/**
 * Opens an example of the machine on screen, by its title.
 * @param {Page} page
 * @param {string} title
 */
export async function openExample(page, title) {
  await button(page, "Examples").click();
  const fetched = page.waitForResponse(/examples\/\w+\/(?!index\.json)/);
  await page.locator("button.item", { hasText: title }).first().click();
  const file = (await fetched).url().split("/").pop();
  await page.locator(".program .tabs").getByText(String(file)).waitFor();
  return atStep(page, 0);
}

/**
 * Changes view, and waits for the new picture.
 * @param {Page} page
 * @param {string} name
 */
export async function showView(page, name) {
  await page.getByRole("tab", { name, exact: true }).click();
  await page.getByRole("tabpanel", { name, exact: true }).waitFor();
}
