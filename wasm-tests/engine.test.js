// The engine in the browser: threads, `daigo.run`, and agreement with native runs.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { atStep, button, goTo } from "./browser.js";
import { daigo, examples, exported, flat, MACHINES, openLink, playground } from "./playground.js";

const source = readFileSync("static/examples/tram/fibonacci.tram", "utf8");
const fibonacci = (n) => ({ machine: "tram", source, goal: `fib(${"s(".repeat(n)}0${")".repeat(n)})` });
const run = (page, request) => page.evaluate((request) => daigo.run(request), request);

test("more than one thread really does work", async () => {
  const page = await playground.open();
  assert.match(await page.locator(".build").innerText(), /^\d+ threads$/);
  const [one, two] = [
    await run(page, { ...fibonacci(28), threads: 1 }),
    await run(page, { ...fibonacci(28), threads: 2 }),
  ];
  assert.deepEqual([one.stats.threads, two.stats.threads], [1, 2]);
  assert.equal(two.answers[0].result.length, 3 * 317811 + 1);
  assert.equal(two.stats.rewrites, one.stats.rewrites);
});

test("daigo.run gives the command line's report, and one for whatever goes wrong", async () => {
  const page = await playground.open();
  const request = { ...fibonacci(12), settings: { units: 3, parallel: true }, threads: 1 };
  const native = daigo(
    "run",
    "--json",
    "static/examples/tram/fibonacci.tram",
    "--goal",
    request.goal,
    "--set",
    "units=3",
    "--threads",
    "1",
  );
  assert.deepEqual(await run(page, request), JSON.parse(native));

  const files = { "base.rec": "REC-SPEC Base\rSORTS N\rCONS z : -> M\rEND-SPEC" };
  assert.deepEqual(
    (await run(page, { machine: "tram", source: "REC-SPEC Main : Base EVAL z END-SPEC", files })).diagnostics,
    [{ severity: "error", message: "The sort `M` is not declared.", file: "base.rec", line: 3, column: 13 }],
  );
  assert.equal((await run(page, { ...fibonacci(90), maxSteps: 1000 })).status, "limit");
  for (const nonsense of [null, 7, { machine: "lisp" }, { ...fibonacci(1), seed: "x" }]) {
    assert.equal((await run(page, nonsense)).status, "error");
  }
});

for (const machine of MACHINES) {
  test(`${machine}: native and wasm give the same trace of every example`, async () => {
    const page = await playground.open(playground.url, { reducedMotion: "reduce" });
    for (const { file, words } of examples(machine)) {
      await page.goto(daigo("link", "--base", playground.url, "--step=1", ...words).trim());
      await button(page, file).waitFor();
      await atStep(page, 1);
      await goTo(page, 0);
      await button(page, "Export").click();
      await page.getByLabel("To", { exact: true }).fill("3000");
      const inPage = String(await exported(page, "Trace as JSON lines"));
      const native = daigo("trace", "--json", "--max-steps=3000", ...words);
      const expected = native.replaceAll(`static/examples/${machine}/`, "");
      // The page is given no input, so it cannot go as far as a program that reads.
      const reads = ["guess.pl", "console.kl1"].includes(file);
      assert.equal(inPage, reads ? expected.slice(0, Math.max(inPage.length, 1)) : expected, file);
    }
  });
}

test("native and wasm agree deep into a long run, across collections", async () => {
  const words = ["static/examples/tram/fibonacci.tram", "--goal", fibonacci(20).goal];
  const lines = daigo("trace", "--json", ...words)
    .trim()
    .split("\n");
  const page = await openLink(...words);
  for (const step of [
    lines.length - 1,
    50_001,
    50_000,
    lines.findLastIndex((line) => line.includes("collection")),
  ]) {
    assert.equal(await goTo(page, step), flat(JSON.parse(lines[step]).sentence));
  }
});
