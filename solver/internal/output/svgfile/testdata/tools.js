/** Passes an SVG through another program: tools.js dompurify IN OUT, or svgo IN OUT CONFIG. */
import { readFileSync, writeFileSync } from "node:fs";

const [verb, input, output, argument] = process.argv.slice(2);
const svg = readFileSync(input, "utf8");

if (verb === "dompurify") {
  const { JSDOM } = await import("jsdom");
  const { default: purifier } = await import("dompurify");
  writeFileSync(output, purifier(new JSDOM("").window).sanitize(svg, { USE_PROFILES: { svg: true } }));
} else {
  const { loadConfig, optimize } = await import("svgo");
  writeFileSync(output, optimize(svg, await loadConfig(argument)).data);
}
