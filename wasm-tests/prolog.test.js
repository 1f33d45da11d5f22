// The views of Prolog on the REM/PAM machine.
import assert from "node:assert/strict";
import { test } from "node:test";
import { atStep, button, goTo } from "./browser.js";
import { openLink, playground } from "./playground.js";

const open = (file, goal, step, ...more) =>
  openLink(`static/examples/prolog/${file}.pl`, "--goal", goal, "--step", String(step), ...more);
const texts = (page, selector) => page.locator(selector).allTextContents();

test("the search tree has bindings, a failure, an answer and what the cut removed", async () => {
  const page = await open("cut", "special(D)", 11);
  assert.deepEqual(await texts(page, ".node.tone-failed"), ["in_stock(bamboo)"]);
  assert.deepEqual(await texts(page, ".node.tone-succeeded"), ["D = strawberry"]);
  assert.deepEqual(await texts(page, ".node.tone-discarded"), ["cut off", "cut off"]);
  assert.match(await page.locator(".drawing").textContent(), /#2: D = strawberry/);
});

test("findall and negation open on a click", async () => {
  const page = await open("negation", "trips(tokyo, P)", 27);
  const node = (text) => page.locator(".node", { hasText: text });
  assert.equal(await node("train(").count(), 0);
  await node("findall(").click();
  await node("\\+ closed(sendai)").click();
  await page.locator(".node", { hasText: /^closed\(sendai\)/ }).waitFor();
});

test("epochs build up, give a past read, and merge at a cut", async () => {
  const page = await open("cut", "special(D)", 7, "--view", "rem");
  const epochs = page.locator(".node", { hasText: /^Epoch/ });
  assert.equal(await epochs.count(), 3);
  assert.deepEqual(await texts(page, "tbody td"), ["D", "strawberry"]);
  await page.getByText("Epoch 1", { exact: true }).click();
  await page.getByText("Past read of epoch 1").waitFor();
  assert.deepEqual(await texts(page, "tbody td"), ["D", "unbound"]);
  await goTo(page, 10);
  await epochs.nth(1).waitFor({ state: "detached" });
  assert.deepEqual(await texts(page, ".node.tone-unit-0"), ["D = strawberry"]);
});

test("the PAM's cursors agree, beside what other indexes would try", async () => {
  const page = await open("network", "link(X, can, swim)", 1, "--view", "pam");
  assert.equal(await page.locator(".node.tone-succeeded", { hasText: /^6/ }).count(), 3);
  assert.deepEqual(await texts(page, 'table:has-text("Heads to try") td:nth-child(2)'), ["4", "22", "22"]);
});

test("the timeline has the RUM fail twice while the PAM reads on", async () => {
  const page = await open("shallow", "simplify(a + a, S)", 4, "--view", "modules");
  const count = (tone) => page.locator(`.node.tone-${tone}`).count();
  assert.deepEqual([await count("failed"), await count("succeeded"), await count("unit-1")], [2, 1, 3]);
});

test("the RUM's stacks hold a frame, its variables and its structures", async () => {
  const page = await open("reverse", "nrev([a], Ys)", 2, "--view", "stacks");
  const cells = await texts(page, ".node");
  for (const cell of ["nrev/2 #1", "X: a", "Rest: Rest₁", "Rest₁", "@3 [a|[]]"]) {
    assert.ok(cells.includes(cell), `${cell} is not among ${cells}`);
  }
});

async function reply(page, text) {
  const field = page.getByLabel("The program is waiting for input");
  await field.fill(text);
  await field.press("Enter");
}
const answer = (page, text) => page.locator(".answer").getByText(text, { exact: true }).waitFor();

test("read/1 asks the user while stepping, and the link keeps the reply", async () => {
  const page = await open("guess", "read(X)", 0);
  await button(page, "Step forward").click();
  await reply(page, "hello.");
  await page.getByLabel("The program is waiting for input").waitFor({ state: "detached" });
  assert.match(await goTo(page, 1), /X = hello/);
  await button(page, "Share").click();
  const again = await playground.open(await page.getByLabel("Link", { exact: true }).inputValue());
  assert.match(await atStep(again, 1), /X = hello/);
});

test("read/1 asks the user at full speed, after showing the question", async () => {
  const page = await open("guess", "animal(A)", 0);
  await button(page, "Run").click();
  await page.locator(".output", { hasText: "Does it fly?" }).waitFor();
  await reply(page, "no.");
  await page.locator(".output", { hasText: "Has it fur?" }).waitFor();
  await reply(page, "yes.");
  await answer(page, "A = otter");
});

test("answers come on demand, even from an endless search", async () => {
  const page = await open("append", "length(_, N)", 0);
  await button(page, "Run").click();
  await button(page, "Next answer").waitFor();
  assert.deepEqual(await texts(page, ".answer"), ["N = 0"]);
  await button(page, "Next answer").click();
  await answer(page, "N = 1");
  await button(page, "Next 10").click();
  await answer(page, "N = 11");
  await button(page, "Next answer").waitFor();
  assert.equal(await page.locator(".answer").count(), 12);
});

test("stepping goes on past the first answer", async () => {
  const page = await open("append", "join(Xs, Ys, [a])", 3);
  await answer(page, "Xs = [], Ys = [a]");
  assert.match(await goTo(page, 4), /^Deep backtrack/);
  await goTo(page, 8);
  assert.deepEqual(await texts(page, ".answer"), ["Xs = [], Ys = [a]", "Xs = [a], Ys = []"]);
});

test("a term a million deep is used in the worker, and Stop ends a loop of heavy steps", async () => {
  const page = await open("append", "repeat, _ is 7 ** 300000, fail", 0);
  const report = await page.evaluate(() =>
    window.daigo.run({
      machine: "prolog",
      source: `deep(${"f(".repeat(1e6)}a${")".repeat(1e6)}).`,
      goal: "deep(_X), deep(_Y), _X == _Y, copy_term(_X, _Y), term_to_atom(_X, _A), atom_length(_A, N)",
    }),
  );
  assert.deepEqual(report.answers, [{ N: "3000001" }]);
  await button(page, "Run").click();
  await button(page, "Stop").click();
  await page.locator(".verdict", { hasText: "Stopped" }).waitFor();
});
