// Draws the first page of a PDF on white with PDFium, as a PPM: node pdfium.js IN OUT WIDTH HEIGHT
import { readFile, writeFile } from "node:fs/promises";
import { PDFiumLibrary } from "@hyzyla/pdfium";

const [input, output, width, height] = process.argv.slice(2);
const library = await PDFiumLibrary.init();
const document = await library.loadDocument(await readFile(input));
const { data } = await document.getPage(0).render({ width: Number(width), height: Number(height), render: "bitmap" });
await writeFile(output, [`P6\n${width} ${height}\n255\n`, data.filter((_, i) => i % 4 !== 3)]);
