// Lessons, comparisons, exports and languages.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { atStep, button, goTo, paste } from "./browser.js";
import { daigo, examples, exported, MACHINES, openLink, playground } from "./playground.js";

const FIBONACCI = ["static/examples/tram/fibonacci.tram", "--goal", "fib(s(s(s(s(s(0))))))"];
const MARKUP = '<img src=x onerror="alert(1)"><script>alert(1)</script>';

async function openLesson(page, title) {
  await button(page, "Lessons").click();
  await page.locator("button.item", { hasText: title }).first().click();
  await page.locator(".lesson h2").waitFor();
}

async function sharedLink(page) {
  await button(page, "Share").click();
  return page.getByLabel("Link", { exact: true }).inputValue();
}

test("a lesson links to steps, asks for a prediction, and checks its exercise", async () => {
  const page = await openLink(...FIBONACCI);
  await openLesson(page, "Computing by rewriting");
  await page.getByRole("link", { name: "discrimination net" }).click();
  await atStep(page, 2);
  await page.getByRole("tabpanel", { name: "Discrimination net" }).waitFor();
  await button(page, "0").click();
  await page.getByText("Not quite.").waitFor();
  await atStep(page, 3);
  await button(page, "s(0)").click();
  await page.getByText("Right.").waitFor();

  const attempt = (name) => readFileSync(`static/lessons/tram/rules.${name}.tram`, "utf8");
  await paste(page, attempt("wrong"), "0");
  await button(page, "Check my program").click();
  await page.getByText("It gave s(s(0)), and should give 0.").waitFor();
  await paste(page, attempt("solution"), "0");
  await page.getByRole("link", { name: "One rewrite" }).click();
  assert.match(await atStep(page, 1), /by rule 2/);
  await button(page, "Back to my program").click();
  await page.locator(".cm-content").getByText("add(N, N)").waitFor();
  await button(page, "Check my program").click();
  await page.getByText("Solved.").waitFor();
});

for (const machine of MACHINES) {
  test(`${machine}: every lesson opens, and its last link leads to its step`, async () => {
    const index = examples(machine, "lessons");
    const page = await openLink(...index[0].words);
    for (const { file, title } of index) {
      await openLesson(page, title);
      await button(page, file).waitFor();
      const markdown = readFileSync(`static/lessons/${machine}/${file.replace(/\.\w+$/, ".md")}`, "utf8");
      await page.locator("a.to-step").last().click();
      await atStep(page, Number([...markdown.matchAll(/\]\(#\S*?step=(\d+)/g)].at(-1)[1]));
    }
  });
}

test("a teacher writes a lesson and shares it, and markup in it stays text", async () => {
  const page = await openLink(...FIBONACCI, "--step", "4");
  await button(page, "Lessons").click();
  await page.getByRole("button", { name: /^Write a lesson/ }).click();
  await page.getByLabel("The lesson, in Markdown").fill(`# Sums\n\n${MARKUP}\n\n[run](javascript:alert(1))`);
  await button(page, "Link to this step").click();
  const link = await sharedLink(page);
  const student = await playground.open(link);
  await goTo(student, 0);
  await student.getByRole("link", { name: "step 4" }).click();
  await atStep(student, 4);
  assert.ok((await student.locator(".lesson article").innerText()).includes(MARKUP));
  assert.equal(await student.locator(".lesson :is(img, script, a:not(.to-step))").count(), 0);
  await page.goto(playground.url);
  await page.getByRole("heading", { name: "Sums" }).waitFor();
});

test("two runs share one scrubber, and a link holds both", async () => {
  const page = await openLink(...FIBONACCI);
  await button(page, "Compare").click();
  assert.equal(await page.locator(".comparison").getByLabel("Units").inputValue(), "1");
  await page.getByRole("slider", { name: "Step" }).fill("2");
  await page.locator(".sentence").nth(0).getByText("unit 2 was idle").waitFor();
  await page.locator(".sentence").nth(1).getByText("no unit is idle").waitFor();
  const other = await playground.open(await sharedLink(page));
  await other.locator(".sentence").nth(1).getByText("no unit is idle").waitFor();
  await button(other, "Last step").click();
  for (const side of [0, 1]) await other.locator(".sentence").nth(side).getByText("BINGO").waitFor();
  const [four, one] = await other
    .locator(".comparison tbody tr")
    .evaluateAll((rows) =>
      rows.map((row) => [...row.cells].slice(1).map((cell) => Number(cell.textContent))),
    );
  assert.ok(four[0] > one[0] && four[1] === one[1] && four[2] > 0 && one[2] === 0, `${four} against ${one}`);
  await button(other, "Step back").click();
  await other
    .locator(".sentence")
    .nth(0)
    .getByText(`Step ${four[0] - 1}.`)
    .waitFor();
});

test("a view exports as SVG and PNG, and a range as slides and JSON lines", async () => {
  const page = await openLink(...FIBONACCI, "--step", "3");
  const svg = String(await exported(page, "SVG"));
  assert.match(svg, /^<svg[^>]*><style>@font-face.*>fib<.*>Step 3\.</s);
  assert.doesNotMatch(svg, /class=|var\(|href|url\((?!data:)|oklab/);
  const png = await exported(page, "PNG");
  assert.deepEqual([png.toString("latin1", 1, 4), png.readUInt32BE(16) > 1800], ["PNG", true]);
  await page.getByLabel("To", { exact: true }).fill("5");
  assert.deepEqual(String(await exported(page, "Slides")).match(/Step \d+\./g), [
    "Step 3.",
    "Step 4.",
    "Step 5.",
  ]);
  await button(page, "Export").click();
  await page.getByLabel("From", { exact: true }).fill("0");
  await page.getByLabel("To", { exact: true }).fill("999");
  assert.equal(
    String(await exported(page, "Trace as JSON lines")),
    daigo("trace", "--json", ...FIBONACCI).replaceAll("static/examples/tram/", ""),
  );
});

test("markup in an atom stays text in the picture, the console and every export", async () => {
  const page = await openLink(...examples("prolog")[0].words);
  await paste(page, `say(X) :- write(X).`, `X = '${MARKUP}', say(X)`);
  await page.locator(".sentence").getByText("<img", { exact: false }).waitFor();
  await button(page, "Last step").click();
  await page.locator(".console").getByText(MARKUP).first().waitFor();
  const foreign = 'body :is(img:not(.cm-widgetBuffer, [src="icon.svg"]), script)';
  assert.equal(await page.locator(foreign).count(), 0);
  for (const [name, type] of [
    ["SVG", "image/svg+xml"],
    ["Slides", "text/html"],
  ]) {
    const found = await page.evaluate(
      ([text, type]) => {
        const { documentElement } = new DOMParser().parseFromString(text, type);
        return [
          documentElement.textContent.includes("<img"),
          documentElement.querySelectorAll("img, script, parsererror").length,
        ];
      },
      [String(await exported(page, name)), type],
    );
    assert.deepEqual(found, [true, 0], name);
  }
});

test("each machine's comparison begins with its paper's idea turned off, and one can span machines", async () => {
  for (const [machine, label, value] of [
    ["prolog", /^Index/, "first"],
    ["ghc", /^Protocol/, "ask-first"],
    ["xps", /^Units/, "1"],
  ]) {
    const page = await openLink(...examples(machine)[0].words);
    await button(page, "Compare").click();
    assert.equal(await page.locator(".comparison").getByLabel(label).inputValue(), value);
  }
  const kl1 = await openLink(...examples("kl1")[0].words);
  await button(kl1, "Compare").click();
  assert.equal(await kl1.locator(".comparison").getByLabel("MRB").isChecked(), false);

  const page = await openLink(...examples("prolog")[0].words);
  await button(page, "Compare").click();
  await page.getByRole("region", { name: "The second run" }).getByLabel("Machine").selectOption("xps");
  await page.getByRole("slider", { name: "Step" }).fill("2");
  const traced = daigo(
    "trace",
    "--json",
    "--max-steps=3",
    ...examples("prolog")[0].words.with(1, "--machine=xps"),
  );
  const other = await playground.open(await sharedLink(page));
  await other
    .locator(".sentence")
    .nth(1)
    .getByText(JSON.parse(traced.split("\n")[2]).sentence)
    .waitFor();
});

test("Japanese follows the browser, reaches sentences, errors and lessons, and can be switched", async () => {
  const page = await playground.open(daigo("link", "--base", playground.url, ...FIBONACCI).trim(), {
    locale: "ja-JP",
  });
  await button(page, "1 ステップ進む").click();
  await page.locator(".sentence").getByText("書き換えます").waitFor();
  await page.getByLabel("ゴール", { exact: true }).fill("fob(0)");
  await page.locator(".problem").getByText("宣言されていません").waitFor();
  await button(page, "レッスン").click();
  await page.getByRole("button", { name: /^書換えによる計算/ }).click();
  await page.getByRole("heading", { name: "やってみよう" }).waitFor();
  await button(page, "言語・文字サイズ・キー操作").click();
  await button(page, "English").click();
  await page.getByRole("heading", { name: "Your turn" }).waitFor();
  await page.reload();
  await button(page, "Step forward").waitFor();
  assert.equal(await page.locator("html").getAttribute("lang"), "en");
});

test("an input method works in the editor", async () => {
  const page = await openLink(...FIBONACCI);
  await paste(page, "sorts: S . operators: a : -> S  % ", "a");
  // A bare focus() leaves the caret at the start for a moment, until the editor puts it back.
  await page.locator(".cm-content").press("End");
  const input = await page.context().newCDPSession(page);
  for (const text of ["た", "たし", "たしざん", "足し算"]) {
    await input.send("Input.imeSetComposition", {
      text,
      selectionStart: text.length,
      selectionEnd: text.length,
    });
    // Long enough for the page to load the text, and to mark it, in the middle of the word.
    await page.waitForTimeout(350);
  }
  await input.send("Input.insertText", { text: "足し算" });
  await page.reload();
  assert.equal(await page.locator(".cm-content").innerText(), "sorts: S . operators: a : -> S  % 足し算");
});
