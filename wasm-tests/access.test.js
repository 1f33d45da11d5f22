// Everyone can use it: the keyboard, screen readers, projectors and Firefox.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import puppeteer from "puppeteer-core";
import { atStep, button, showView } from "./browser.js";
import { daigo, examples, MACHINES, openLink, playground } from "./playground.js";

const AXE = readFileSync("node_modules/axe-core/axe.min.js", "utf8");
const ADDITION = ["static/examples/tram/addition.tram", "--goal", "add(0, s(s(0)))"];

async function assertAccessible(page, where) {
  await page.evaluate(`window.axe || (() => { ${AXE} })()`);
  const { violations } = await page.evaluate(() => axe.run({ resultTypes: ["violations"] }));
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  assert.deepEqual(
    serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
    [],
    where,
  );
}

for (const machine of MACHINES) {
  test(`${machine}: axe-core finds nothing serious in any view, light or dark`, async () => {
    const page = await openLink(...examples(machine)[0].words, "--step=12");
    for (const view of await page.getByRole("tab").allInnerTexts()) {
      await showView(page, view);
      for (const colorScheme of ["light", "dark"]) {
        await page.emulateMedia({ colorScheme });
        await assertAccessible(page, `${view}, ${colorScheme}`);
      }
    }
  });
}

test("axe-core finds nothing serious in lessons, comparisons, outlines and popovers", async () => {
  const page = await openLink(...ADDITION);
  await button(page, "Lessons").click();
  await page.locator("button.item").first().click();
  await page.locator(".lesson h2").waitFor();
  for (const name of [
    "Compare",
    "Text outline",
    "Export",
    "Share",
    "Examples",
    "Language, type size and keys",
  ]) {
    await button(page, name).click();
    await assertAccessible(page, name);
  }
});

test("a picture has a text outline that the keyboard can pick from, and the sentence is announced", async () => {
  const page = await openLink(...ADDITION);
  await button(page, "Text outline").press("Enter");
  await page.keyboard.press("PageDown");
  await atStep(page, 1);
  const lines = page.locator(".text-outline").first().getByRole("listitem");
  const outline = await lines.evaluateAll((items) =>
    items.map((item) => `${item.ariaLevel} ${item.textContent.trim()}`),
  );
  assert.deepEqual(outline, ["1 s", "2 add U1, lit", "3 0", "3 s", "4 0"]);
  await lines.nth(1).getByRole("button").press("Enter");
  await button(page, "Go to step 1, which made it").waitFor();
  assert.equal(await page.locator(".sentence").getAttribute("aria-live"), "polite");
});

test("large type enlarges words and pictures, still fits a projector, and is remembered", async () => {
  const page = await openLink(ADDITION[0], "--goal", "add(0, 0)");
  const sizes = async () =>
    [await page.locator(".sentence b").boundingBox(), await page.locator(".node").first().boundingBox()].map(
      ({ width }) => width,
    );
  const before = await sizes();
  await page.keyboard.press("?");
  await page.getByText("Keyboard shortcuts").waitFor();
  await button(page, "Large type").click();
  await page.reload();
  await page.locator(".node").first().waitFor();
  assert.ok((await sizes()).every((size, index) => size > 1.2 * before[index]));
  assert.deepEqual(
    await page.evaluate(() => [document.documentElement.scrollWidth, document.documentElement.scrollHeight]),
    [1366, 768],
  );
});

test("Firefox opens a link, steps, runs and shares", async (t) => {
  const firefox = await puppeteer.launch({
    browser: "firefox",
    executablePath: process.env.FIREFOX ?? "/usr/bin/firefox-esr",
    timeout: 120_000,
  });
  t.after(() => firefox.close());
  const page = await firefox.newPage();
  const shows = (selector, text) =>
    page.waitForFunction(
      (selector, text) => document.querySelector(selector)?.textContent.includes(text),
      {},
      selector,
      text,
    );
  await page.goto(daigo("link", "--base", playground.url, ...ADDITION, "--step", "1").trim());
  await shows(".sentence", "Step 1. Unit 1 rewrites add(0, s(s(0)))");
  await page.click("[aria-label='Step forward']");
  await shows(".sentence", "Step 2.");
  await page.click(".goal button");
  await shows(".answer", "s(s(0))");
  await page.click("header button.outlined");
  const link = await (await page.waitForSelector("[aria-label=Link]")).evaluate((field) => field.value);
  await atStep(await playground.open(link), 2);
});
