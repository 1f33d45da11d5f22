// The views of KL1 on PDSS.
import assert from "node:assert/strict";
import { test } from "node:test";
import { atStep, button, goTo } from "./browser.js";
import { daigo, openLink } from "./playground.js";

const BREADTH = ["--set", "schedule=breadth"];
const job = (name, goal, ...more) => [`static/examples/kl1/${name}.kl1`, "--goal", goal, ...more];
const texts = (page, selector) => page.locator(selector).allTextContents();
const node = (page, text) => page.locator(".node", { hasText: text });
const SIEVE = job("sieve", "primes(16, Ps)", ...BREADTH);

/** The number of the first step whose sentence matches. */
function stepOf(words, pattern) {
  const lines = daigo("trace", ...words).split("\n");
  return parseInt(
    lines.find((line) => pattern.test(line)),
    10,
  );
}

const openAt = (words, pattern, view = "network") =>
  openLink(...words, "--step", String(stepOf(words, pattern)), "--view", view);

test("a process stays one node, shows what it waits for, and is woken by a message", async () => {
  const page = await openAt(SIEVE, /sift\(Kept₂, Ps\)` suspends/);
  assert.deepEqual(await texts(page, ".node.tone-waiting"), [
    "filter 3waits for Kept",
    "siftwaits for Kept₂",
  ]);
  assert.deepEqual(await texts(page, ".plate.tone-waiting"), ["Kept", "Kept₂"]);
  assert.equal(await page.locator(".wire.tone-waiting .dashed").count(), 2);
  const key = await node(page, "filter 3").getAttribute("data-key");
  await goTo(page, stepOf(SIEVE, /sends `5` on `Kept`/));
  await page.locator(".node.lit.tone-unit-1", { hasText: "5" }).waitFor();
  assert.equal(await page.locator(`[data-key="${key}"]`).textContent(), "filter 3ready");
});

test("a merger is one node, whatever its inputs", async () => {
  const page = await openAt(job("merge", "run(A, B)", ...BREADTH), /sends `up` on `Calls`/);
  assert.equal(await node(page, /^merge/).count(), 1);
});

test("a deadlock lights its cause while another goal goes on", async () => {
  const page = await openAt(job("dropped", "run(Sum)"), /MRB finds/);
  assert.deepEqual(await texts(page, ".node.tone-failed"), [
    "total 6waits for ever for Ys",
    "copy []dropped Ys",
  ]);
  assert.deepEqual(await texts(page, ".node.tone-running"), ["tick 4runs next"]);
});

test("spying on a process's code makes a breakpoint", async () => {
  const page = await openAt(SIEVE, /sift\(Kept₂, Ps\)` suspends/);
  await node(page, /^sift/).click();
  await button(page, "Spy on sift/2").click();
  await button(page, "Next breakpoint").click();
  assert.match(await atStep(page, stepOf(SIEVE, /`sift\(\[5.*resumes/)), /^sift/);
});

test("the reduction tree holds a builtin that waits", async () => {
  const page = await openAt(job("fibonacci", "fib(2, F)"), /fib\(2, F\)` reduces/, "tree");
  assert.deepEqual(await texts(page, ".node"), [
    "?- fib(2,F)",
    "fib(2,F)",
    "fib(1,A)",
    "fib(0,B)",
    "F := A + B",
  ]);
  assert.deepEqual(await texts(page, ".node.tone-waiting"), ["F := A + B"]);
});

test("the pool has a stack for each priority", async () => {
  const page = await openAt(job("priorities", "main"), /suspends/, "pool");
  const stacks = ["Priority 1999", "Priority 1499", "Priority 999", "Suspended or held"];
  assert.deepEqual(await texts(page, ".node.region"), stacks);
  assert.deepEqual(await texts(page, ".node.tone-running"), ["say(middle, 2)"]);
});

test("a goal sent to the back changes who wins a race", async () => {
  const page = await openAt(job("race", "run(Paid, Balance)"), /`run.*reduces/, "pool");
  await node(page, "send(deposit").click();
  await button(page, "Send to the back").click();
  await page.locator(".node.tone-running", { hasText: "send(withdraw" }).waitFor();
  await page.getByRole("tab", { name: "Processes" }).click();
  await button(page, "Last step").click();
  await node(page, "Paid = no").waitFor();
});

test("trying many schedules finds both outcomes of the race", async () => {
  const page = await openLink(...job("race", "run(Paid, Balance)"));
  await button(page, "Try many schedules").click();
  await page.getByText("ended in 2 different ways").waitFor();
  const outcomes = await texts(page, ".outcome pre");
  assert.deepEqual(outcomes.sort(), ["Paid = no, Balance = 50", "Paid = yes, Balance = 20"]);
});

test("a shoen shows its resources, its goals and its streams", async () => {
  const page = await openAt(job("supervisor", "run(Price)"), /reports `resource_low/, "shoen");
  assert.match(await node(page, "task(").textContent(), /out of resources, 6 of 6 reductions/);
  assert.equal(await node(page, "idle(100)").count(), 1);
  assert.deepEqual(await texts(page, "tr.lit td:last-child"), ["resource_low"]);
});

test("the heap shows an update in place on a white path, and a copy on a black one", async () => {
  const words = job("update", "run(Old, New)");
  const page = await openAt(words, /updates in place/, "heap");
  assert.match(String(await texts(page, ".node.tone-unit-2:not(.solid)")), /^\{0,0,0,0,0,0\}@\d+$/);
  await goTo(page, stepOf(words, /copies/));
  await page.locator(".node.tone-unit-0", { hasText: "{0,1,4,9,0,0}" }).waitFor();
  assert.equal(await node(page, "{0,1,4,0,0,0}").count(), 1);
});

test("the listing lights the instructions of the step, beside their source", async () => {
  const page = await openAt(SIEVE, /sends `3` on `Kept`/, "code");
  const lit = await texts(page, "tr.lit");
  assert.match(lit[0], /wait_list A2.*filter\(P, \[N\|Ns\], Out\)/);
  assert.ok(lit.some((row) => row.includes("reuse_list")));
  assert.match(lit.at(-1), /execute filter\/3/);
});

test("table 1 has the figures of the run", async () => {
  const page = await openAt(SIEVE, /The run is over/, "usage");
  const { stats } = JSON.parse(daigo("run", "--json", ...SIEVE));
  const labels = await texts(page, ".node.label");
  const words = (row) => parseInt(labels[labels.indexOf(row) + 1], 10);
  assert.equal(words("Reused by instructions"), stats.words_reused_by_instruction);
  assert.equal(words("Total used"), stats.words_in_total);
});
