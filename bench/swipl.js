// SWI-Prolog as a contender, natively and as swipl-wasm in Chromium.
import { readFileSync } from "node:fs";
import { scratchFile } from "./daigo.js";
import { timeProcess } from "./measure.js";

/**
 * Each takes a goal that binds `Result`, and gives that as `writeq` writes it. `ms` is SWI-Prolog's
 * own time for the goal, and `loadMs` for consulting the source, so neither includes its start-up.
 * @typedef {{ ms: number, loadMs: number, result: string }} Timed
 */

/**
 * @param {string} file
 * @param {string} goal
 */
function timedGoal(file, goal) {
  return `set_prolog_flag(optimise, true), get_time(T0_), consult('${file}'), get_time(T1_), (${goal}), get_time(T2_),
    Load_ is (T1_ - T0_) * 1000, Run_ is (T2_ - T1_) * 1000, format(atom(Report_), '~4f ~4f ~q', [Load_, Run_, Result])`;
}

/**
 * @param {string} report
 * @returns {Timed}
 */
function parse(report) {
  const found = /^(\S+) (\S+) (.*)$/m.exec(report);
  if (!found) throw new Error(`SWI-Prolog gave no result: ${report.slice(0, 500)}`);
  return { loadMs: Number(found[1]), ms: Number(found[2]), result: found[3] };
}

/**
 * @param {string} source
 * @param {string} goal
 */
export function inSwipl(source, goal) {
  const timed = `${timedGoal(scratchFile("benchmark.pl", source), goal)}, writeln(Report_)`;
  return parse(timeProcess("swipl", ["-O", "-q", "-g", timed, "-t", "halt"]).output);
}

/**
 * Loads swipl-wasm into a blank page of the same browser, and returns a function like `inSwipl`.
 * Each call has a new Prolog system.
 * @param {import("playwright-core").Page} beside
 */
export async function swiplWasm(beside) {
  const page = await beside.context().newPage();
  await page.addScriptTag({
    content: readFileSync("node_modules/swipl-wasm/dist/swipl/swipl-bundle.js", "utf8"),
  });
  await beside.bringToFront();
  return async (/** @type {string} */ source, /** @type {string} */ goal) => {
    const report = await page.evaluate(
      async ([source, goal]) => {
        const swipl = await Reflect.get(window, "SWIPL")({ arguments: ["-q"] });
        swipl.FS.writeFile("/benchmark.pl", source);
        // As a nested query, only the report comes back to JavaScript, and no other binding.
        const wrapped =
          "term_string(_Goal, Text, [variable_names(_Names)]), memberchk('Report_'=Report, _Names), once(_Goal)";
        const answer = swipl.prolog.query(wrapped, { Text: goal }).once();
        return String(answer.Report ?? JSON.stringify(answer));
      },
      [source, timedGoal("/benchmark.pl", goal)],
    );
    return parse(report);
  };
}
