// The page's side of the service worker.

const RELOADED = "daigo.reloaded";
const PATIENCE_MS = 2000;

function register(): Promise<ServiceWorkerRegistration> {
  return navigator.serviceWorker.register(new URL("../service-worker.js", import.meta.url));
}

/** On a host that sets no headers, reloads under the service worker. True if the page is going. */
export async function reloadForThreads(): Promise<boolean> {
  try {
    // Some browsers are not isolated even then, so a tab tries only once.
    if (crossOriginIsolated || sessionStorage.getItem(RELOADED)) return false;
    const active = register().then((registration) => registration && navigator.serviceWorker.ready);
    if (!(await Promise.race([active, new Promise((settle) => setTimeout(settle, PATIENCE_MS))])))
      return false;
    sessionStorage.setItem(RELOADED, "yes");
    location.reload();
    return true;
  } catch {
    // With no storage or no service worker, the plain build will do.
    return false;
  }
}

/** Has the site kept, with one build of the engines, for use offline, and marks the page once it is. */
export async function keepOffline(build: string): Promise<void> {
  try {
    const workers = navigator.serviceWorker;
    const ask = () => workers.ready.then((registration) => registration.active?.postMessage(build));
    workers.onmessage = () => document.documentElement.setAttribute("data-offline", "ready");
    workers.oncontrollerchange = ask;
    await register();
    await ask();
  } catch {
    // The page works as well without, while there is a network.
  }
}
