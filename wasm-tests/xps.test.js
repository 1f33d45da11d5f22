// The views of XP'S.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { atStep, button, goTo } from "./browser.js";
import { openLink } from "./playground.js";

const open = (name, goal, step, ...more) =>
  openLink(`static/examples/xps/${name}.xps`, "--goal", goal, "--step", String(step), ...more);
const texts = (page, selector) => page.locator(selector).allTextContents();

test("the tree has OR nodes and AND nodes, units at work, bindings and a rising answer", async () => {
  const page = await open("family", "grandchild(ume, Who)", 8);
  assert.equal(await page.locator(".node:has(polygon.body)").count(), 4);
  assert.deepEqual(await texts(page, ".node.lit"), ["4U2"]);
  assert.deepEqual(await texts(page, ".node.tone-running"), ["5U3"]);
  assert.ok((await texts(page, ".plate")).includes("Y = ken"));
  assert.deepEqual(await texts(page, ".node.solid"), ["↑ Who = sho"]);
});

test("a gate shuts when enough have passed", async () => {
  const page = await open("taxis", "taxi(T)", 1);
  assert.equal(await page.locator(".node.solid.tone-succeeded").count(), 6);
  assert.match(await goTo(page, 10), /The gate shuts/);
  await page.locator(".node.solid.tone-failed").nth(5).waitFor();
});

test("a clause of low priority is held back, unless priorities are ignored", async () => {
  const page = await open("factorial", "prod(0, 4, F)", 3, "--set", "units=1");
  assert.deepEqual(await texts(page, ".node.tone-muted:has(.badge)"), ["2low"]);
  const without = await open("factorial", "prod(0, 4, F)", 3, "--set", "units=1", "--set", "priorities=off");
  assert.deepEqual(await texts(without, ".node.tone-muted:has(.badge)"), []);
});

test("a call of the library is folded, and opens on a click", async () => {
  const page = await open("family", "append(X, _, [a])", 4);
  assert.equal(await page.locator(".node:not(.solid)").count(), 2);
  await page.locator(".node:has(.sheet)").click();
  await page.locator(".node:not(.solid)").nth(2).waitFor();
});

test("a tree of 10,000 nodes draws only what is in sight, and a node explains itself", async () => {
  const page = await open("queens", "queens(7, Qs)", 12000, "--set", "order=depth");
  await page.locator(".minimap").waitFor();
  assert.ok((await page.locator(".node").count()) < 400);
  await button(page, "Step forward").click();
  await atStep(page, 12001);
  await page.locator(".node.lit").click();
  await page.locator(".selection", { hasText: /node|built in/ }).waitFor();
});

test("the architecture has a region for each world, and a receiver queues in the gate pool", async () => {
  const page = await open("seasons", "goal_frame(tokyo, both(A, B))", 8, "--view", "machine");
  assert.match(
    String(await texts(page, ".node.region")),
    /U4,Clause pool,Gate pool,.*Process pool 2,tokyo,sydney,cable: 1 wait/,
  );
  assert.match(await goTo(page, 9), /wakes P6/);
  await page.locator(".node.tone-ready", { hasText: "P6" }).waitFor();
});

test("the processes are listed with their parents and fork counts", async () => {
  const page = await open("family", "grandchild(ume, Who)", 2, "--view", "processes");
  assert.deepEqual((await texts(page, "tbody tr:nth-child(3) td")).slice(2, 7), [
    "1",
    "1,1,1",
    "P1",
    "2",
    "waiting",
  ]);
  assert.deepEqual((await texts(page, "tbody tr:nth-child(1) td")).slice(6), ["ready", "Y = aya", "true"]);
});

test("speed-up is plotted for each number of units, up to the critical path", async () => {
  const page = await open("family", "grandchild(ume, Who)", 15, "--view", "parallelism");
  assert.equal(await page.locator(".node.solid").count(), 7);
  assert.match(String(await texts(page, ".node.label")), /could run.*the critical path allows 2\.1,1\.0,1,/);
});

test("a search runs on two threads, and finds the same answers", async () => {
  const page = await open("family", "true", 0);
  const request = {
    machine: "xps",
    source: readFileSync("bench/xps/queens.pl", "utf8"),
    goal: "queens(9, Qs)",
    settings: { order: "depth" },
  };
  const run = (threads) => page.evaluate((request) => window.daigo.run(request), { ...request, threads });
  const [one, two] = [await run(1), await run(2)];
  const answers = (report) => report.answers.map((answer) => answer.Qs).sort();
  assert.deepEqual(answers(two), answers(one));
  assert.deepEqual([one.answers.length, two.stats.threads], [352, 2]);
});
