// Prolog on the REM/PAM machine, beside SWI-Prolog.
import { readFileSync } from "node:fs";
import { inPage, natively } from "./daigo.js";
import { geometricMean, race, row, verdict } from "./measure.js";
import { inSwipl, swiplWasm } from "./swipl.js";

const PROGRAMS = ["reverse", "takeuchi", "queens", "zebra", "derivation", "database"];
const FACTS = 100_000;
const LOOKUPS = 400_000;

/** @param {{ ms: number, report: import("./daigo.js").Report }} timed */
const sample = ({ ms, report }) => ({ ms, result: report.answers[0].Result });

/** Each of the three arguments is a key: an integer, an atom, and an integer in another order. */
function table() {
  const fact = (/** @type {unknown} */ _, /** @type {number} */ n) =>
    `record(${n}, name${n}, ${(n * 7919) % FACTS}).\n`;
  const lookups = `
    key(1, N, record(N, _, _)).
    key(2, N, record(_, Name, _)) :- atom_concat(name, N, Name).
    key(3, N, record(_, _, N)).
    found(Argument, Most) :- between(1, Most, I), N is I * 31 mod ${FACTS}, key(Argument, N, Goal), call(Goal).
    lookups(Argument, Most, Count) :- aggregate_all(count, found(Argument, Most), Count).
  `;
  return Array.from({ length: FACTS }, fact).join("") + lookups;
}

/** @param {import("playwright-core").Page} page */
export async function benchmark(page) {
  const inSwiplWasm = await swiplWasm(page);
  const request = (/** @type {string} */ source, /** @type {string} */ goal) => ({
    machine: "prolog",
    source,
    goal,
  });

  // Daigo's time in the page includes loading the program. SWI-Prolog's does not.
  row("ms", "swipl", "native", "swipl-wasm", "Chromium");
  const ratios = [];
  for (const name of PROGRAMS) {
    const [source, goal] = [readFileSync(`bench/prolog/${name}.pl`, "utf8"), "run(Result)"];
    const ms = await race({
      swipl: () => inSwipl(source, goal),
      native: () => sample(natively(request(source, goal))),
      swiplWasm: () => inSwiplWasm(source, goal),
      chromium: async () => sample(await inPage(page, request(source, goal))),
    });
    ratios.push(ms.swiplWasm / ms.chromium);
    row(name, ms.swipl, ms.native, ms.swiplWasm, ms.chromium);
  }
  verdict("in Chromium, times swipl-wasm's speed", geometricMean(ratios), { least: 1 });

  // swipl-wasm takes so long to load the table that it does so once, and times each part itself.
  const source = table();
  const timed = await inSwiplWasm(
    source,
    `findall(Ms_, (member(Most_, [1, ${LOOKUPS}]), between(1, 3, Argument_), get_time(From_),
      lookups(Argument_, Most_, Most_), get_time(To_), Ms_ is (To_ - From_) * 1000), Result)`,
  );
  /** @type {number[]} */
  const theirs = JSON.parse(timed.result);
  const ours = (/** @type {string} */ goal) => async () =>
    sample(await inPage(page, request(source, `${goal}, Result = done`)));
  const ms = await race({
    load: ours("true"),
    first: ours("lookups(1, 1, 1), lookups(2, 1, 1), lookups(3, 1, 1)"),
    1: ours(`lookups(1, ${LOOKUPS}, ${LOOKUPS})`),
    2: ours(`lookups(2, ${LOOKUPS}, ${LOOKUPS})`),
    3: ours(`lookups(3, ${LOOKUPS}, ${LOOKUPS})`),
  });
  row(`${FACTS} facts, ms`, "swipl-wasm", "Chromium");
  row("loading", timed.loadMs, ms.load);
  row("first lookup by each", theirs[0] + theirs[1] + theirs[2], ms.first - ms.load);
  const columns = /** @type {const} */ ([1, 2, 3]);
  for (const argument of columns) {
    row(`${LOOKUPS} by argument ${argument}`, theirs[2 + argument], ms[argument] - ms.load);
  }
  verdict("loading, times swipl-wasm's speed", timed.loadMs / ms.load, { least: 10 });
  const slowest = Math.min(...columns.map((argument) => theirs[2 + argument] / (ms[argument] - ms.load)));
  verdict("lookups by the worst argument, times swipl-wasm's speed", slowest, { least: 1 });
  // The page's clock cannot tell so short a time from the loading, but the command line's can.
  const first = natively(request(source, "lookups(1, 1, 1), lookups(2, 1, 1), lookups(3, 1, 1)"));
  verdict("the first lookup by each argument, natively, ms", first.ms, { most: 1 });
}
