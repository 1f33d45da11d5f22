// Programs that push each machine to its limits end in a result or a message, natively and in the page.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { button, goTo, paste } from "./browser.js";
import { daigo, examples, openLink } from "./playground.js";

const DEEP = `${"f(".repeat(1_000_000)}a${")".repeat(1_000_000)}`;
const LINE = "x".repeat(4000);
const scratch = mkdtempSync(join(tmpdir(), "daigo-limits-"));
after(() => rmSync(scratch, { recursive: true }));

// Each trial is a program, a goal, and what its report must match: the status, then the first answer or message.
const clauses = (endless) => ({
  deep: [`deep(${DEEP}).`, "deep(X), deep(Y), X = Y", /^success f\(f\(f\(/],
  cyclic: ["", "X = f(X), Y = f(Y), X = Y", /^success f\(/],
  output: [`say :- write(${LINE}), say.`, "say", /^limit .*64 MiB/],
  builtin: ["", endless, /^(limit|error) \S/],
  power: ["", "X is 7 ** (10 ** 12)", /^(limit|error) \S/],
});
const guarded = (say) => ({
  deep: [`deep(X) :- true | X = ${DEEP}.`, "deep(X), deep(Y), X = Y", /^success f\(f\(f\(/],
  cyclic: ["", "X = f(X), Y = f(Y), X = Y", /^(success|limit|error) \S/],
  output: [`say :- true | ${say}(${LINE}), say.`, "say", /^limit .*64 MiB/],
  builtin: ["", "L = [1|L], new_vector(V, L)", /^(limit|error|failure) \S/],
  power: ["", "X := 7 << 1000000000000", /^error .*(overflow|large)/i],
});
const SIGNATURE = `sorts: T . operators: a yes loop : -> T  f twice grow : T -> T  pair same : T T -> T . vars: X : T .
rules: twice(X) -> pair(X, X)  same(X, X) -> yes  grow(X) -> grow(f(X))  loop -> loop .`;
const doubled = `${"twice(".repeat(90)}a${")".repeat(90)}`;
const TRIALS = {
  kl1: guarded("builtin:print"),
  ghc: guarded("write"),
  // XP'S has no cyclic terms, and so no way to make a builtin endless but with a huge result.
  xps: {
    ...clauses("length(L, 1000000000000)"),
    cyclic: ["", "X = f(X)", /^failure .*cyclic/],
  },
  prolog: clauses("L = [a|L], atomic_list_concat(L, A)"),
  // Rewriting has no cycles and no arithmetic. Its powers are terms that double.
  tram: {
    deep: [SIGNATURE, DEEP, /^success f\(f\(f\(/],
    output: [SIGNATURE, doubled, /^limit .*64 MiB/],
    builtin: [SIGNATURE, `same(${doubled}, ${doubled})`, /^success yes/],
    memory: [SIGNATURE, "grow(a)", /^limit .*memory/],
  },
};
const ENDLESS = {
  kl1: ["loop :- true | loop.", "loop"],
  ghc: ["loop :- true | loop.", "loop"],
  xps: ["", "between(1, inf, X), X < 0"],
  prolog: ["", "between(1, inf, X), X < 0"],
  tram: [SIGNATURE, "loop"],
};

function gist({ status, answers, diagnostics }) {
  return `${status} ${Object.values(answers[0] ?? {})[0]?.slice(0, 80) ?? diagnostics.at(-1)?.message}`;
}

for (const [machine, trials] of Object.entries(TRIALS)) {
  test(`${machine}: ${Object.keys(trials).join(", ")}`, async () => {
    const page = await openLink(...examples(machine)[0].words);
    for (const [name, [source, goal, expected]] of Object.entries(trials)) {
      const inPage = await page.evaluate(
        `daigo.run(${JSON.stringify({ machine, source, goal })}).then(${gist})`,
      );
      assert.match(inPage, expected, `${name}, in the page`);
      // A command line is too short for a deep goal.
      const [text, short] =
        goal === DEEP ? [source.replace("loop -> loop", `loop -> ${DEEP}`), "loop"] : [source, goal];
      writeFileSync(join(scratch, name), text);
      const native = daigo(
        "run",
        "--json",
        "--max-memory=512",
        `--machine=${machine}`,
        `--goal=${short}`,
        join(scratch, name),
      );
      assert.match(gist(JSON.parse(native)), expected, `${name}, natively`);
    }
  });

  test(`${machine}: Stop ends an endless run, and stepping goes on`, async () => {
    const page = await openLink(...examples(machine)[0].words);
    await paste(page, ...ENDLESS[machine]);
    await button(page, "Run").click();
    await page.locator("[data-counter]").getByText(/\d,\d/).first().waitFor();
    await button(page, "Stop").click();
    await page.locator(".console").getByText("Stopped").first().waitFor();
    assert.match(await goTo(page, 3), /\.$/);
    assert.equal(await page.getByRole("alert").count(), 0);
  });
}
