// `daigo serve` has the whole playground and nothing else. `cargo xtask installs` runs this on installed programs too.
import assert from "node:assert/strict";
import { test } from "node:test";
import { atStep, button, goTo } from "./browser.js";
import { daigo, examples, flat, MACHINES, playground } from "./playground.js";

const get = (path) => fetch(playground.url + path);

test("every file of the site is served, on loopback, and no other", async () => {
  assert.match(playground.url, /^http:\/\/127\.0\.0\.1:/);
  const [release] = /release-\w+/.exec(await (await get("")).text());
  const files = await (await get(`${release}/files.json`)).json();
  for (const machine of MACHINES) {
    assert.ok(
      ["plain", "threads"].every((build) => files.includes(`${build}/${machine}/daigo_worker_bg.wasm`)),
    );
  }
  for (const file of files) {
    const response = await get(`${release}/${file}`);
    assert.ok(response.ok && (await response.arrayBuffer()).byteLength > 0, file);
  }
  for (const path of ["Cargo.toml", "daigo", `${release}/`, `${release}/lessons/tram/rules.solution.tram`]) {
    assert.equal((await get(path)).status, 404, path);
  }
});

test("each machine's tab opens on its first example, which steps as on the command line", async () => {
  const page = await playground.open();
  for (const { id, name } of JSON.parse(daigo("machines", "--json"))) {
    const [{ file, words }] = examples(id);
    await button(page, name).click();
    await button(page, file).waitFor();
    await atStep(page, 0);
    const { sentence } = JSON.parse(daigo("trace", "--json", "--max-steps=9", ...words).split("\n")[3]);
    assert.equal(await goTo(page, 3), flat(sentence));
  }
});
