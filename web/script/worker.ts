// Starts the engine of the machine that this worker is named for, with threads where the browser
// allows, and passes messages to and from it.

interface Shell {
  request(ticket: number, bytes: Uint8Array): void;
  busy(): boolean;
  work(): Uint8Array | undefined;
}

interface Build {
  default(): Promise<unknown>;
  initThreadPool(threads: number): Promise<void>;
  Shell: new (threads: number) => Shell;
}

const MOST_THREADS = 16;
const POOL_TIMEOUT_MS = 10_000;

async function load(folder: string): Promise<Build> {
  const build: Build = await import(new URL(`${folder}/${self.name}/daigo_worker.js`, import.meta.url).href);
  await build.default();
  return build;
}

async function withThreads(): Promise<Shell> {
  const build = await load("threads");
  // Some browsers report one core, to resist fingerprinting.
  const threads = Math.min(Math.max(navigator.hardwareConcurrency || 2, 2), MOST_THREADS);
  const late = new Promise((_, reject) => setTimeout(reject, POOL_TIMEOUT_MS, "the pool did not start"));
  await Promise.race([build.initThreadPool(threads), late]);
  return new build.Shell(threads);
}

async function start(): Promise<Shell> {
  if (self.crossOriginIsolated) {
    try {
      return await withThreads();
    } catch (cause) {
      console.warn("Threads are not available, so the plain build is used.", cause);
    }
  }
  return new (await load("plain")).Shell(1);
}

const started = start();
// A message to itself lets requests in between slices, without the delay of a timer.
const nextSlice = new MessageChannel();
let sliceIsDue = false;

/** After a trap the engine's state cannot be trusted, so the page is told to start another. */
function withShell(action: (shell: Shell) => void): void {
  started
    .then((shell) => {
      action(shell);
    })
    .catch((cause) => self.postMessage(String(cause)));
}

function scheduleSlice(): void {
  if (!sliceIsDue) nextSlice.port2.postMessage(null);
  sliceIsDue = true;
}

nextSlice.port1.onmessage = () =>
  withShell((shell) => {
    sliceIsDue = false;
    const replies = shell.work();
    if (replies) self.postMessage(replies, { transfer: [replies.buffer] });
    if (shell.busy()) scheduleSlice();
  });

self.onmessage = ({ data: [ticket, bytes] }: MessageEvent<[number, Uint8Array]>) =>
  withShell((shell) => {
    shell.request(ticket, bytes);
    scheduleSlice();
  });
