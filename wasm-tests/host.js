// A static host that sets no headers, with the site under /course/.
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname } from "node:path";

const TYPES = {
  ".js": "text/javascript",
  ".wasm": "application/wasm",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

/** `host.read` maps a path to its bytes, and may be replaced. The host closes when test `t` ends. */
export async function bareHost(t) {
  const server = createServer(async ({ url }, response) => {
    const path = new URL(url, host.url).pathname.replace(/\/$/, "/index.html");
    const body = await host.read(path).catch(() => null);
    host.served.push({ path, body });
    response.writeHead(body ? 200 : 404, { "content-type": TYPES[extname(path)] ?? "text/html" }).end(body);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const host = {
    url: `http://127.0.0.1:${server.address().port}/course/`,
    served: [],
    read: (path) => readFile(`dist/${path.match(/^\/course\/(.*)/)?.[1]}`),
    close: () => server.close().closeAllConnections(),
  };
  t.after(host.close);
  return host;
}
