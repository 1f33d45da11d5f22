// Adds the headers that threads need, on hosts that set none, and keeps the site for use offline.
// A release's files have a folder of their own, so they can be cached for ever and never mix.

interface LastingEvent extends Event {
  waitUntil(work: Promise<unknown>): void;
}
interface FetchEvent extends LastingEvent {
  request: Request;
  respondWith(response: Promise<Response>): void;
}
declare const self: {
  registration: ServiceWorkerRegistration;
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  oninstall: () => void;
  onactivate: (event: LastingEvent) => void;
  onmessage: (event: LastingEvent & MessageEvent) => void;
  onfetch: (event: FetchEvent) => void;
};

const SCOPE = self.registration.scope;
/** Also the name of its cache. */
const RELEASE = `${SCOPE}RELEASE_FOLDER/`;
const FILES = `${RELEASE}files.json`;
const NETWORK_PATIENCE_MS = 4000;
const HEADERS = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
  // The two above do not isolate a cross-site frame.
  "Document-Isolation-Policy": "isolate-and-require-corp",
};

/** The caches of this site's releases, the newest last. */
async function releases(): Promise<string[]> {
  return (await caches.keys()).filter((name) => name.startsWith(`${SCOPE}release-`));
}

/** The page is stored last, so a cache that has it has everything. */
async function keepRelease(build: string): Promise<void> {
  const [cache, page] = [await caches.open(RELEASE), `${RELEASE}index.html`];
  const kept = new Set((await cache.keys()).map(({ url }) => url));
  if (!kept.has(FILES)) await cache.add(FILES);
  const files: string[] = await ((await cache.match(FILES)) as Response).json();
  const wanted = files.filter((file) => !file.startsWith(build === "plain" ? "threads/" : "plain/"));
  await cache.addAll(wanted.map((file) => RELEASE + file).filter((url) => url !== page && !kept.has(url)));
  if (!kept.has(page)) await cache.add(page);
  // The release before stays, for tabs that still have it open.
  const older = (await releases()).filter((name) => name !== RELEASE).slice(0, -1);
  await Promise.all(older.map((name) => caches.delete(name)));
}

async function keptPage(): Promise<Response | undefined> {
  for (const release of [RELEASE, ...(await releases()).reverse()]) {
    const page = await caches.match(`${release}index.html`);
    if (page) return page;
  }
  return undefined;
}

/** The latest page if the network gives it in time, or else the one kept. */
async function page(request: Request): Promise<Response> {
  const kept = await keptPage().catch(() => undefined);
  const fresh = fetch(request, { cache: "no-cache" });
  if (!kept) return fresh;
  const late = new Promise<Response>((settle) => setTimeout(settle, NETWORK_PATIENCE_MS, kept));
  return Promise.race([
    fresh.then((response) => (response.status >= 500 ? kept : response)).catch(() => kept),
    late,
  ]);
}

async function respond(request: Request): Promise<Response> {
  const found = request.mode === "navigate" ? page(request) : caches.match(request).catch(() => undefined);
  const response = (await found) ?? (await fetch(request));
  if (response.status === 0) return response;
  const headers = new Headers(response.headers);
  for (const [name, value] of Object.entries(HEADERS)) headers.set(name, value);
  return new Response(response.body, { status: response.status, statusText: response.statusText, headers });
}

self.oninstall = () => self.skipWaiting();
self.onactivate = (event) => event.waitUntil(self.clients.claim());
// The page asks once it is ready, so that keeping the rest never delays the first step.
self.onmessage = (event) =>
  event.waitUntil(keepRelease(event.data).then(() => event.source?.postMessage("kept")));
self.onfetch = (event) => {
  const path = event.request.url.replace(/[?#].*/, "");
  // Other sites may lie beneath this one's folder.
  const ours = path === SCOPE || path === `${SCOPE}index.html` || path.startsWith(`${SCOPE}release-`);
  if (ours && event.request.method === "GET") event.respondWith(respond(event.request));
};

export {};
