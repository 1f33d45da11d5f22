// The views of Parallel TRAM.
import assert from "node:assert/strict";
import { test } from "node:test";
import { goTo, showView } from "./browser.js";
import { openLink } from "./playground.js";

const open = (goal, step, ...more) =>
  openLink("static/examples/tram/fibonacci.tram", "--goal", goal, "--step", String(step), ...more);
const texts = (page, selector) => page.locator(selector).allTextContents();

test("the term lights each unit's redex in its colour", async () => {
  const page = await open("fib(s(s(s(0))))", 2);
  assert.deepEqual(await texts(page, ".node.lit.tone-unit-1"), ["fibU2"]);
  assert.deepEqual(await texts(page, ".node.lit.tone-unit-0"), ["fibU1"]);
  assert.deepEqual(await texts(page, ".node.tone-ready"), ["idleU3", "idleU4"]);
});

test("a long numeral is folded, and opens on a click", async () => {
  const page = await open(`${"s(".repeat(9)}0${")".repeat(9)}`, 0);
  await page.locator(".node", { hasText: "s9(0)" }).click();
  await page.locator(".node", { hasText: "s8(0)" }).waitFor();
});

test("the net shows the path of the match", async () => {
  const page = await open("add(0, s(0))", 1, "--view", "net");
  assert.deepEqual(await texts(page, ".node.lit"), ["root", "add", "*0", "s", "*0"]);
  assert.deepEqual(await texts(page, ".node.tone-succeeded"), ["s(add(M, N))5"]);
});

test("a FORK moves a block of the strategy list, and the timeline draws it", async () => {
  const page = await open("fib(s(s(0)))", 1, "--view", "lists");
  const labels = (unit) => texts(page, `table:has(caption:has-text("Unit ${unit}")) td:first-child`);
  assert.match(String(await labels(1)), /^FORK,\d+,\d+,JOIN,\d+,BINGO$/);
  assert.equal((await texts(page, 'table:has(caption:has-text("Matching")) td'))[1], "match_symbol add");
  await goTo(page, 2);
  assert.match(String(await labels(2)), /^\d+,EXIT,SLEEP$/);
  await showView(page, "Timeline");
  assert.equal(await page.locator(".wire.pointed").count(), 1);
});

test("CODE shows blocks being taken, and collections", async () => {
  const page = await open(`fib(${"s(".repeat(10)}0${")".repeat(10)})`, 300, "--view", "code");
  assert.match(await page.locator(".drawing").textContent(), /CODE: 32 blocks of \d+ words.*U1.*PAST: [1-9]/);
  assert.equal(await page.locator("tbody tr").count(), 1);
  assert.equal(await page.locator("[data-counter=collections]").innerText(), "1 collection");
});
