// Loads the page. `daigo.run` exists at once, and waits for the rest by itself.
import type { Report, RunRequest } from "./api.ts";
import { keepOffline, reloadForThreads } from "./hosting.ts";

interface Page {
  default(): Promise<unknown>;
  start(): void;
  run(request: RunRequest): Promise<Report>;
}

async function load(): Promise<Page> {
  if (await reloadForThreads()) return new Promise(() => {});
  const page: Page = await import(new URL("ui/daigo_ui.js", import.meta.url).href);
  await page.default();
  // The first sentence shows that all that the first step needs has arrived.
  new MutationObserver((_, observer) => {
    const build = document.querySelector<HTMLElement>(".build")?.dataset.build;
    if (!build || !document.querySelector(".sentence:not(:empty)")) return;
    observer.disconnect();
    keepOffline(build);
  }).observe(document.body, { childList: true, subtree: true });
  page.start();
  return page;
}

const page = load();
window.daigo = { run: async (request) => (await page).run(request) };
page.catch((cause) => {
  document.body.textContent = `Daigo could not start. It needs a current browser with WebAssembly. (${cause})`;
});
