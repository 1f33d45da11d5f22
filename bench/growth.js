// Time and memory for a job of ten times the size, against those for the job itself.
import { DAIGO } from "../wasm-tests/browser.js";
import { scratchFile } from "./daigo.js";
import { median, row, timeProcess } from "./measure.js";

/** @typedef {(size: number) => [source: string, goal: string]} Sized */

const SIZES = { "a source of clauses": 10_000, "a run over a list": 200_000 };

/**
 * @param {number} count
 * @param {(number: number) => string} line
 */
const lines = (count, line) => Array.from({ length: count }, (_, number) => line(number)).join("\n");

/** @type {Sized[]} */
const GUARDED = [
  (size) => [lines(size, (n) => `item(${n}, X) :- true | X = f(a${n}).`), `item(${size - 1}, X)`],
  (size) => [
    `down(0, L, R) :- true | sum(L, 0, R).
     down(N, L, R) :- N > 0 | M := N - 1, down(M, [N|L], R).
     sum([], S, R) :- true | R = S.
     sum([N|L], S, R) :- true | T := S + N, sum(L, T, R).`,
    `down(${size}, [], R)`,
  ],
];
/** @type {Sized[]} */
const HORN = [
  (size) => [lines(size, (n) => `item(${n}, f(a${n})).`), `item(${size - 1}, X)`],
  (size) => [
    `down(0, L, R) :- !, sum(L, 0, R).
     down(N, L, R) :- M is N - 1, down(M, [N|L], R).
     sum([], S, S).
     sum([N|L], S, R) :- T is S + N, sum(L, T, R).`,
    `down(${size}, [], R)`,
  ],
];
/** @type {Sized[]} */
const RULES = [
  (size) => [
    `sorts: T . operators: item : T -> T ${lines(size, (n) => `a${n} : -> T`)} .
     rules: ${lines(size, (n) => `item(a${n}) -> a0`)} .`,
    `item(a${size - 1})`,
  ],
  (size) => [
    `sorts: T . operators: 0 big : -> T  s down : T -> T  cons count : T T -> T . vars: M N : T .
     rules: big -> ${"s(".repeat(size)}0${")".repeat(size)}
       down(0) -> 0  down(s(N)) -> cons(N, down(N))  count(0, M) -> M  count(cons(N, M), 0) -> count(M, 0) .`,
    "count(down(big), 0)",
  ],
];
/** @type {Record<string, Sized[]>} */
const JOBS = { kl1: GUARDED, ghc: GUARDED, xps: HORN, prolog: HORN, tram: RULES };

/**
 * The whole process, loading included.
 * @param {string} machine
 * @param {[source: string, goal: string]} job
 */
function cost(machine, [source, goal]) {
  const words = ["run", `--machine=${machine}`, "--threads=1", `--goal=${goal}`, scratchFile("job", source)];
  const runs = [0, 1, 2].map(() => timeProcess("time", ["--format=%M", DAIGO, ...words]));
  const kilobytes = runs.map(({ errors }) => Number(errors.trim().split("\n").at(-1)));
  return { ms: median(runs.map(({ ms }) => ms)), kilobytes: median(kilobytes) };
}

/** @param {string} machine */
export function growth(machine) {
  row("at ten times the size", "time", "memory");
  for (const [index, [name, size]] of Object.entries(SIZES).entries()) {
    const [usual, large] = [size, 10 * size].map((size) => cost(machine, JOBS[machine][index](size)));
    row(name, large.ms / usual.ms, large.kilobytes / usual.kilobytes);
  }
}
