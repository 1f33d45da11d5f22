// The playground that a test file shares. A test fails if a page reported an error during it.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { after, afterEach } from "node:test";
import { button, DAIGO, launch } from "./browser.js";

export { examples } from "./browser.js";

export const playground = await launch();

afterEach(async () => {
  await playground.closePages();
  assert.deepEqual(playground.faults.splice(0), []);
});
after(() => playground.close());

/** What the command line prints. */
export function daigo(...words) {
  const { status, stdout, stderr } = spawnSync(DAIGO, words, { encoding: "utf8", maxBuffer: 1 << 28 });
  assert.ok(stdout !== "" && status <= 2, stderr);
  return stdout;
}

/** Opens the page on a link that the command line makes from these arguments. */
export function openLink(...words) {
  return playground.open(daigo("link", "--base", playground.url, ...words).trim());
}

/** The file that a button under Export gives. */
export async function exported(page, name) {
  if (!(await button(page, name).isVisible())) await button(page, "Export").click();
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return readFileSync(await download.path());
}

export const MACHINES = readdirSync("static/examples");

/** A traced sentence as the page has it: the terminal raises digits with Unicode, and the page with markup. */
export function flat(sentence) {
  return sentence.replaceAll(/[⁰¹²³⁴-⁹]/g, (digit) => digit.normalize("NFKC"));
}
