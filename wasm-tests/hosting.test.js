// Any static host: threads, offline use, new releases, embedding, and what is transferred.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { atStep, button, goTo, openExample, paste } from "./browser.js";
import { bareHost } from "./host.js";
import { daigo, examples, MACHINES, openLink, playground } from "./playground.js";

const RELEASE = readdirSync("dist").find((name) => name.startsWith("release-"));
const kept = (page) => page.locator("html[data-offline=ready]").waitFor();

test("with the service worker blocked, the plain build works", async (t) => {
  const page = await playground.open((await bareHost(t)).url, { serviceWorkers: "block" });
  assert.equal(await page.locator(".build").innerText(), "No threads");
  await goTo(page, 1);
  const source = readFileSync("static/examples/tram/fibonacci.tram", "utf8");
  const report = await page.evaluate(
    (source) => daigo.run({ machine: "tram", source, goal: "fib(s(s(s(0))))", threads: 2 }),
    source,
  );
  assert.deepEqual([report.answers, report.stats.threads], [[{ result: "s(s(0))" }], 1]);
});

test("the service worker brings threads, and after one visit the site works offline", async (t) => {
  const host = await bareHost(t);
  const page = await playground.open(host.url);
  assert.match(await page.locator(".build").innerText(), /^\d+ threads$/);
  await kept(page);
  host.close();
  await page.reload();
  await button(page, "TRAM").click();
  await page.getByRole("tab", { name: "Term" }).waitFor();
  await openExample(page, "Quicksort");
  assert.match(await goTo(page, 1), /rewrites/);
  assert.match(await page.locator(".build").innerText(), /^\d+ threads$/);
});

test("a new release is taken whole, and never mixed with the cached one", async (t) => {
  const host = await bareHost(t);
  const page = await playground.open(host.url);
  await kept(page);
  const old = host.read;
  host.read = async (path) => {
    if (path.includes(RELEASE)) throw new Error("the old release is gone");
    const body = await old(path.replace("release-next", RELEASE));
    return /(index\.html|service-worker\.js)$/.test(path)
      ? String(body).replaceAll(RELEASE, "release-next")
      : body;
  };
  await button(page, "TRAM").click();
  await page.getByRole("tabpanel", { name: "Term" }).locator(".node").first().waitFor();
  const asked = [];
  page.on("request", (request) => asked.push(request.url()));
  await page.reload();
  await goTo(page, 1);
  assert.ok(asked.some((url) => url.includes("release-next/ui/")));
  assert.deepEqual(
    asked.filter((url) => url.includes(RELEASE)),
    [],
  );
  await page.waitForFunction(
    async () => (await caches.match(new URL("index.html", document.baseURI))) !== undefined,
  );
});

test("the compact player works in a cross-site frame, and opens in full at its step", async (t) => {
  const page = await openLink(
    "static/examples/tram/addition.tram",
    "--goal",
    "add(0, s(s(0)))",
    "--step",
    "1",
  );
  await button(page, "Share").click();
  const snippet = await page.getByLabel("Embedding code").inputValue();
  const host = await bareHost(t);
  host.read = async () => `<!doctype html><title>Course notes</title>${snippet}`;
  await page.goto(host.url.replace("127.0.0.1", "localhost"));
  const frame = page.frameLocator("iframe");
  await atStep(frame, 1);
  await button(frame, "Step forward").click();
  const sentence = await atStep(frame, 2);
  assert.equal(await frame.locator(".cm-content").count(), 0);
  const [full] = await Promise.all([
    page.context().waitForEvent("page"),
    frame.getByRole("link", { name: "Open in full" }).click(),
  ]);
  assert.equal(await atStep(full, 2), sentence);
  assert.match(await full.locator(".cm-content").innerText(), /add\(M, 0\)/);
});

test("the page has a content security policy, and asks nothing of another origin", async () => {
  const page = await playground.open();
  const asked = [];
  page.context().on("request", (request) => asked.push(request.url()));
  await page.reload();
  await goTo(page, 2);
  assert.deepEqual(
    asked.filter((url) => !url.replace("blob:", "").startsWith(playground.url)),
    [],
  );
  await page.evaluate(() =>
    document.body.append(
      Object.assign(document.createElement("script"), { textContent: "window.ran = true" }),
    ),
  );
  assert.equal(await page.evaluate(() => window.ran), undefined);
  assert.match(playground.faults.splice(0).join(), /Content Security Policy/);
});

for (const machine of MACHINES) {
  test(`${machine}: a first visit transfers at most 1.5 MB with gzip before the first step`, (t) =>
    firstVisit(t, machine));
}

async function firstVisit(t, machine) {
  const host = await bareHost(t);
  await playground.open(daigo("link", "--base", host.url, ...examples(machine)[0].words).trim());
  // Keeping the site for use offline begins with this file, once the first step is on screen.
  const end = host.served.findIndex(({ path }) => path.endsWith("files.json"));
  const files = new Map(
    host.served.slice(0, end < 0 ? undefined : end).map(({ path, body }) => [path, body]),
  );
  const bytes = [...files.values()].reduce((sum, body) => sum + gzipSync(body ?? "").length, 0);
  t.diagnostic(`${bytes} bytes`);
  assert.ok(bytes > 500_000 && bytes <= 1_500_000, `${bytes} bytes`);
}

test("a 2 kB program makes a link of under 2,000 characters", async () => {
  const page = await playground.open();
  const programs = ["quicksort.tram", "subsorts.tram", "lazy.tram"].map((name) =>
    readFileSync(`static/examples/tram/${name}`, "utf8"),
  );
  const program = programs.join("").slice(0, 2048);
  await paste(page, program, "sort(nil)");
  await button(page, "Share").click();
  assert.ok(
    program.length === 2048 && (await page.getByLabel("Link", { exact: true }).inputValue()).length < 2000,
  );
});
