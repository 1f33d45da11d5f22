// The page as a user meets it, whatever the machine.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { atStep, button, goTo, openExample, paste, showView } from "./browser.js";
import { openLink, playground } from "./playground.js";

const FIBONACCI = "static/examples/tram/fibonacci.tram";
const openFibonacci = (...more) => openLink(FIBONACCI, "--goal", "fib(s(s(s(s(s(0))))))", ...more);
const COUNTING = `sorts: N .
operators: 0 : -> N  s : N -> N  down : N -> N  loop : -> N .
vars: X : N .
rules:
  down(s(X)) -> down(X)
  down(0) -> 0
  loop -> loop .`;
const program = (page) => page.locator(".cm-content").innerText();

test("a first visit opens on an example that is ready to play", async () => {
  const page = await playground.open();
  await atStep(page, 0);
  await page.locator(".node").first().waitFor();
  await button(page, "Play").click();
  await atStep(page, 2);
  await button(page, "Pause").click();
  assert.equal(await page.evaluate(() => document.documentElement.scrollHeight), 768);
});

test("edit, step, go back and run", async () => {
  const page = await openFibonacci();
  await paste(page, COUNTING, "down(s(s(0)))");
  await button(page, "Step forward").click();
  const first = await atStep(page, 1);
  assert.equal(first, "Unit 1 rewrites down(s(s(0))) to down(s(0)) by rule 1, with X = s(0).");
  assert.equal(await page.locator(".in-use").innerText(), "  down(s(X)) -> down(X)");
  await page.getByRole("slider", { name: "Step" }).fill("2");
  await atStep(page, 2);
  await button(page, "Step back").click();
  assert.equal(await atStep(page, 1), first);
  assert.equal(await page.locator("[data-counter=rewrites]").innerText(), "1 rewrite");
  await button(page, "Run").click();
  await page.locator(".console").getByText("Finished").waitFor();
  assert.equal(await page.locator(".answer").innerText(), "0");
  assert.equal(await page.locator("[data-counter=rewrites]").innerText(), "3 rewrites");
  await goTo(page, 2);
  assert.equal(await page.locator("[data-counter=rewrites]").innerText(), "2 rewrites");
});

test("an error is underlined as it is typed, and named with its line", async () => {
  const page = await openFibonacci();
  await paste(page, COUNTING.replace("-> down(X)", "-> dawn(X) % 𝑥").replace("sorts", "% 𝑥é\nsorts"), "0");
  assert.equal(await page.locator(".cm-lintRange-error").innerText(), "dawn");
  assert.match(
    await page.locator(".problem").innerText(),
    /^Line 6\s*dawn is not declared. Did you mean down\?/,
  );
  assert.ok(await button(page, "Step forward").isDisabled());
});

test("Stop ends an endless run, whose counters were live, and an endless move", async () => {
  const page = await openFibonacci();
  await paste(page, COUNTING, "loop");
  await button(page, "Run").click();
  const counter = page.locator("[data-counter=rewrites]");
  const early = await counter.getByText(/\d,\d/).innerText();
  await counter.filter({ hasNotText: early }).waitFor();
  await button(page, "Stop").click();
  await page.locator(".console").getByText("Stopped", { exact: false }).first().waitFor();
  await button(page, "Last step").click();
  await button(page, "Stop").click();
  await page.locator("button:disabled", { hasText: "Stop" }).waitFor();
  assert.match(await goTo(page, 7), /rewrites loop to loop/);
});

test("the keyboard drives the transport, and breakpoints stop it", async () => {
  const page = await openFibonacci();
  await paste(page, COUNTING, "down(s(s(s(0))))");
  await page.locator(".cm-lineNumbers").getByText("6", { exact: true }).click();
  await page.locator(".sentence").click();
  for (const [key, step] of [
    ["]", 4],
    ["ArrowLeft", 3],
    ["End", 5],
    ["[", 4],
    ["Home", 0],
    ["PageDown", 1],
  ]) {
    await page.keyboard.press(key);
    await atStep(page, step);
  }
  for (const key of ["+", "+", "+", " "]) await page.keyboard.press(key);
  await atStep(page, 4);
  await button(page, "Play").waitFor();
  await page.keyboard.press("g");
  await page.keyboard.type("2\n");
  await atStep(page, 2);
  await page.keyboard.press("ControlOrMeta+Enter");
  await page.locator(".console").getByText("Finished").waitFor();
});

test("a link opens in a fresh context at the same step, view and sentence", async () => {
  const page = await openFibonacci();
  await page.getByLabel("Units").fill("3");
  const sentence = await goTo(page, 17);
  await showView(page, "Timeline");
  await button(page, "Share").click();
  const other = await playground.open(await page.getByLabel("Link", { exact: true }).inputValue());
  assert.equal(await atStep(other, 17), sentence);
  assert.equal(await other.getByRole("tab", { selected: true }).innerText(), "Timeline");
  assert.equal(await other.getByLabel("Units").inputValue(), "3");
  assert.equal(await program(other), await program(page));
});

test("a cut-off link says so", async () => {
  const whole = (await openFibonacci()).url();
  const page = await playground.open(whole.slice(0, -9));
  assert.match(await page.getByRole("alert").innerText(), /damaged or was cut off/);
});

test("the draft survives a reload, an example, a link, and edits to those", async () => {
  const page = await openFibonacci();
  const link = page.url();
  await paste(page, COUNTING, "down(0)");
  await page.reload();
  assert.match(await atStep(page, 0), /^down\(0\)/);
  await openExample(page, "Addition");
  await page.getByLabel("Goal", { exact: true }).fill("add(0, 0)");
  await page.goto(link);
  await page.locator(".sentence").getByText("fib").waitFor();
  await page.getByLabel("Goal", { exact: true }).fill("fib(0)");
  await button(page, "Examples").click();
  assert.equal(await button(page, "Delete this draft").count(), 3);
  await page.locator(".popover .row .item").last().click();
  await page.locator(".sentence").getByText("down(0)").waitFor();
  assert.equal(await program(page), COUNTING);
});

test("a draft in format 1 opens whole", async () => {
  const page = await playground.open();
  const job = {
    machine: "tram",
    files: [{ name: "old.tram", text: COUNTING }],
    goal: "down(0)",
    settings: { units: "3" },
  };
  await page.evaluate(
    (job) => localStorage.setItem("daigo.draft.v1.1", JSON.stringify({ saved: 1, job })),
    job,
  );
  await page.reload();
  assert.match(await atStep(page, 0), /^down\(0\)/);
  assert.deepEqual([await program(page), await page.getByLabel("Units").inputValue()], [COUNTING, "3"]);
});

test("storage that refuses is survived, and the user is told", async () => {
  const page = await openFibonacci();
  await page.evaluate(() => {
    Storage.prototype.setItem = () => {
      throw new DOMException("full", "QuotaExceededError");
    };
  });
  await paste(page, COUNTING, "down(0)");
  assert.match(await page.getByRole("alert").innerText(), /will not store your draft/);
  assert.match(await goTo(page, 1), /rewrites down\(0\)/);
});

test("two tabs that edit one draft each keep their own", async () => {
  const first = await openFibonacci();
  await paste(first, COUNTING, "0");
  const second = await first.context().newPage();
  await second.goto(playground.url);
  await second.getByLabel("Goal", { exact: true }).fill("s(0)");
  await first.getByLabel("Goal", { exact: true }).fill("down(0)");
  for (const [page, goal] of [
    [first, "down(0)"],
    [second, "s(0)"],
  ]) {
    await page.reload();
    assert.equal(await page.getByLabel("Goal", { exact: true }).inputValue(), goal);
  }
});

test("files are opened, dropped together, and downloaded", async () => {
  const page = await openFibonacci();
  const buffer = Buffer.from(`% \x90\x94\r\n${COUNTING}`, "latin1"); // 数 in Shift_JIS
  await page.getByLabel("Open files").setInputFiles({ name: "count.tram", mimeType: "text/plain", buffer });
  await page.getByText("There is no term to reduce").waitFor();
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    button(page, "Download this file").click(),
  ]);
  assert.equal(download.suggestedFilename(), "count.tram");
  assert.equal(readFileSync(await download.path(), "utf8"), `% 数\n${COUNTING}`);

  await page.locator(".cm-content").evaluate((editor) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(["REC-SPEC Main : Base EVAL one END-SPEC"], "main.rec"));
    dataTransfer.items.add(
      new File(["REC-SPEC Base SORTS N CONS z : -> N OPNS one : -> N RULES one -> z END-SPEC"], "base.rec"),
    );
    editor.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  });
  await button(page, "main.rec").waitFor();
  assert.match(await goTo(page, 1), /rewrites one to z/);
  assert.match(await page.locator(".in-use").innerText(), /^REC-SPEC Base/);
});

test("a selected node lights its source and offers the step that made it", async () => {
  const page = await openFibonacci("--step", "9");
  await page.locator(".node", { hasText: /^add/ }).first().click();
  assert.equal(await page.locator(".selected-source").innerText(), "add");
  await button(page, "Go to step 1, which made it").click();
  await atStep(page, 1);
});

test("nodes move between steps, unless motion is reduced", async () => {
  const link = (await openFibonacci()).url();
  for (const [reducedMotion, moves] of [
    ["no-preference", true],
    ["reduce", false],
  ]) {
    const page = await playground.open(link, { reducedMotion });
    await page.evaluate(() => {
      const note = () => {
        window.faded ||= document.querySelector(".node[opacity]") !== null;
      };
      new MutationObserver(note).observe(document.body, { subtree: true, attributes: true, childList: true });
    });
    await goTo(page, 1);
    await page.locator(".node:not([opacity])", { hasText: /^add/ }).waitFor();
    assert.equal(await page.evaluate(() => window.faded), moves);
  }
});

test("markup in a program stays text", async () => {
  const page = await openFibonacci();
  await paste(page, "% <img src=x onerror=alert(1)>\nsorts: S . operators: &lt;b> : -> S .", "&lt;b>");
  await page.locator(".node", { hasText: "&lt;b>" }).waitFor();
  assert.equal(await page.locator("img[src=x]").count(), 0);
});

test("a worker that dies is replaced, and the program is kept", async () => {
  const page = await openFibonacci();
  await paste(page, COUNTING, "down(0)");
  await goTo(page, 1);
  const worker = page.workers().find((worker) => worker.url().endsWith("/worker.js"));
  await worker.evaluate(() => self.postMessage("RuntimeError: unreachable"));
  assert.match(await page.getByRole("alert").innerText(), /has been started again/);
  await button(page, "Run").click();
  await page.locator(".console").getByText("Finished").waitFor();
});
