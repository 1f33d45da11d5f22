// Maude as a contender, on a translation of the benchmarks' own rules.
import { scratchFile } from "./daigo.js";
import { timeProcess } from "./measure.js";

/**
 * Translates the thesis's syntax as these benchmarks write it, one operator or rule to a line.
 * @param {string} source
 */
function toMaude(source) {
  const text = source.replaceAll(/--.*|\{ strat.*\}| \.$/gm, "");
  const [, sorts, operators, variables, rules] = text.split(/sorts:|operators:|vars:|rules:/);
  const lines = (/** @type {string} */ section) => section.trim().split("\n");
  const equation = (/** @type {string} */ rule) => {
    const [sides, condition] = rule.replace("->", "=").split("=>").reverse();
    return condition ? `ceq ${sides} if ${condition} .` : `eq ${sides} .`;
  };
  return [
    `fmod BENCHMARK is sorts ${sorts} .`,
    ...lines(operators).map((operator) => `op ${operator} .`),
    variables.replaceAll(/(\w[\w ]*? : \w+)/g, "vars $1 ."),
    ...lines(rules).map(equation),
    "endfm",
  ].join("\n");
}

/**
 * Maude's own figure for the reduction alone, which leaves out its start-up, reading and printing.
 * @param {string} source
 * @param {string} goal
 */
export function inMaude(source, goal) {
  const file = scratchFile("benchmark.maude", `${toMaude(source)}\nreduce ${goal} .\nquit\n`);
  const script = 'ulimit -s unlimited && exec maude -no-prelude -no-banner -no-wrap -no-mixfix "$0"';
  const { output } = timeProcess("sh", ["-c", script, file]);
  const found = /rewrites: (\d+) in .*\((\d+)ms real\).*\nresult \w+: (.*)/.exec(output);
  if (!found) throw new Error(`Maude gave no result: ${output.slice(0, 500)}`);
  return { ms: Number(found[2]), rewrites: Number(found[1]), result: found[3].replaceAll(" ", "") };
}
