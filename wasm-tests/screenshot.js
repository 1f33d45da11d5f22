// usage: node wasm-tests/screenshot.js [--dark] [--phone] [--out FOLDER] NAME "LINK OPTIONS" [NAME "…"]...
// Saves NAME.png of the page that `daigo link LINK OPTIONS` opens. The shell splits the options.
import { execSync } from "node:child_process";
import { parseArgs } from "node:util";
import { DAIGO, launch } from "./browser.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    dark: { type: "boolean" },
    phone: { type: "boolean" },
    out: { type: "string", default: "screenshots" },
  },
});
const playground = await launch();
for (let at = 0; at < positionals.length; at += 2) {
  const link = execSync(`${DAIGO} link --base ${playground.url} ${positionals[at + 1]}`, {
    encoding: "utf8",
  });
  const page = await playground.open(link.trim(), {
    colorScheme: values.dark ? "dark" : "light",
    ...(values.phone && { viewport: { width: 390, height: 844 } }),
  });
  // The length of the run, and the fonts, arrive a moment later.
  await page.waitForTimeout(700);
  await page.screenshot({ path: `${values.out}/${positionals[at]}.png`, fullPage: true });
  await playground.closePages();
}
console.log(playground.faults.join("\n"));
await playground.close();
