// The views of the GHC mesh.
import assert from "node:assert/strict";
import { test } from "node:test";
import { atStep, button, goTo, paste } from "./browser.js";
import { daigo, openLink, playground } from "./playground.js";

const job = (name, goal, ...more) => [`static/examples/ghc/${name}.ghc`, "--goal", goal, ...more];
const texts = (page, selector) => page.locator(selector).allTextContents();
const node = (page, text) => page.locator(".node", { hasText: text });

/** The number of the first step whose sentence matches. */
function stepOf(words, pattern) {
  const line = daigo("trace", ...words)
    .split("\n")
    .find((line) => pattern.test(line));
  return Number(/\d+/.exec(line)[0]);
}

const openAt = (words, pattern, view = "mesh") =>
  openLink(...words, "--step", String(stepOf(words, pattern)), "--view", view);

const FAR = job("term", "far(X)@east", "--set", "mesh=1x3", "--set", "latency=4");

test("a request crosses the mesh, and the channels that it used thicken", async () => {
  const page = await openAt(FAR, /PE2 reduces/);
  const left = async () => (await node(page, "unify(X, 1)").boundingBox()).x;
  const start = await left();
  const widths = await page
    .locator(".wire > path")
    .evaluateAll((paths) => paths.map((path) => path.getAttribute("stroke-width")));
  assert.deepEqual(
    widths.map((width) => width > 1.4),
    [true, true, false, true],
  );
  await goTo(page, stepOf(FAR, /PE1 receives `unify/));
  await page.waitForTimeout(600);
  assert.ok((await left()) < start - 100);
});

test("selecting a variable draws its chain, and selecting a PE shows its tables", async () => {
  const page = await openAt(FAR, /PE2 reduces/);
  await page.locator(".node", { hasText: /^X←$/ }).last().click();
  await page.locator(".selection").getByText("PE2 → PE1 → PE0").waitFor();
  await page.locator(".wire.tone-lit.pointed").nth(1).waitFor();
  await page.locator(".node.region", { hasText: "PE1" }).click();
  await page.getByText("Goals on PE1").waitFor();
  assert.deepEqual(await texts(page, "tbody tr"), ["out0X←", "in0X←"]);
});

test("the sequence chart gives each message its case", async () => {
  const words = job("channels", "left(A, B)", "--set", "mesh=1x3");
  const page = await openAt(words, /new root/, "messages");
  const packets = await texts(page, ".node.solid");
  assert.deepEqual(
    packets.filter((packet) => /^(get|unify)/.test(packet)),
    ["get(X)", "get(Y)", "unify(X, Z)", "unify(Y, Z)"],
  );
  assert.equal(await page.locator(".node.label", { hasText: /^case 6$/ }).count(), 6);
});

test("in the AND-OR tree, a commit kills a rival, and the kill then spreads", async () => {
  const words = job("guards", "find(13, R)");
  const page = await openAt(words, /commits to clause 2/, "tree");
  assert.match(String(await texts(page, ".node.tone-succeeded")), /clause 2/);
  assert.match(String(await texts(page, ".node.tone-failed")), /clause 1/);
  assert.match(String(await texts(page, ".node.tone-discarded")), /^clause 3[^,]*$/);
  assert.match(String(await texts(page, ".node.tone-unit-3")), /power\(13/);
  await goTo(page, stepOf(words, /PE3 receives `kill/));
  await page.locator(".node.tone-discarded", { hasText: "power(13" }).waitFor();
});

const RACE = job("race", "main(First)");

/** Opens what Share offers, in a browser that has seen nothing. */
async function shared(page) {
  await button(page, "Share").click();
  return playground.open(await page.getByLabel("Link", { exact: true }).inputValue());
}

/** Steps to the end of the race, and gives the word that was heard first. */
async function winner(page) {
  await page.getByLabel("Go to step").fill("1000");
  await page.getByLabel("Go to step").press("Enter");
  await page.locator(".sentence").getByText("Every queue").waitFor();
  return /First\s*=\s*(rain|sun)/.exec(await page.locator(".console").textContent())[1];
}

async function holdRain() {
  const page = await openAt(RACE, /sends `unify\(A, rain\)/);
  await node(page, "unify(A, rain)").click();
  await button(page, "Hold it back").click();
  await node(page, "held").waitFor();
  return page;
}

test("holding a packet back changes the answer, and the link keeps the choice", async () => {
  const copy = await shared(await holdRain());
  await node(copy, "held").waitFor();
  assert.equal(await winner(copy), "sun");
  await goTo(copy, 0);
  assert.equal(await winner(copy), "sun");
  await copy
    .locator(".chip", { hasText: /hold packet \d+ of PE1/ })
    .getByRole("button")
    .click();
  await goTo(copy, 0);
  assert.equal(await winner(copy), "rain");
});

test("a held packet can be let go, and the link keeps that too", async () => {
  const page = await holdRain();
  await button(page, "Let it go").click();
  await node(page, "held").waitFor({ state: "detached" });
  assert.equal(await winner(await shared(page)), "rain");
});

const trySchedules = (page) => button(page, "Try many schedules").click();
const surveyed = (page, words) => page.locator(".popover.schedules").getByText(words).waitFor();

test("many schedules give the command line's outcomes, and each can be stepped and shared", async () => {
  const { outcomes } = JSON.parse(daigo("schedules", ...RACE, "--runs", "100", "--json"));
  const page = await openLink(...RACE);
  for (const [place, { count, seeds, answers }] of outcomes.entries()) {
    await trySchedules(page);
    await surveyed(page, "100 runs ended in 2 different ways.");
    const outcome = page.locator(".outcome").nth(place);
    assert.match(await outcome.textContent(), new RegExp(`${count} of 100First = ${answers[0].First}`));
    await button(outcome, String(seeds[1])).click();
    assert.equal(await page.getByLabel("Seed").inputValue(), String(seeds[1]));
    await goTo(page, 0);
    assert.equal(await winner(page), answers[0].First);
  }
  assert.equal(await winner(await shared(page)), outcomes[1].answers[0].First);
});

test("more schedules can be tried, and an edit starts afresh", async () => {
  const page = await openLink(...RACE);
  await trySchedules(page);
  await button(page, "Try 1,000").click();
  await surveyed(page, "1,000 runs ended in 2 different ways.");
  const edits = [
    ["one(X) :- (X = 1)@east.", "All 100 runs ended in the same way."],
    ["one(X) :- two(X).", "The program has an error, so it cannot be tried."],
    ["one(X) :- one(X)@east.", /of 100 runs have ended/],
    ["one(X) :- (X = 1)@east, (X = 2)@south.", "All 100 runs ended in the same way."],
  ];
  for (const [source, verdict] of edits) {
    await page.keyboard.press("Escape");
    await paste(page, source, "one(X)");
    await trySchedules(page);
    await surveyed(page, verdict);
  }
});

test("a large mesh shows every PE, and the bars show where the work went", async () => {
  const words = job("wave", "rows(8, 8, Sum)", "--set", "mesh=8x8");
  const page = await openLink(...words, "--step", "300");
  await atStep(page, 300);
  assert.equal(await node(page, /^PE\d+/).count(), 64);
  const bars = await openLink(...FAR, "--step", String(stepOf(FAR, /Every queue/)), "--view", "traffic");
  assert.match(
    await bars.locator(".drawing").last().textContent(),
    /^send_goal2reply_result2get0unify2reply2/,
  );
});
