// Turns photo.png into photo.svg. First: npx openapi-typescript openapi.yaml -o schema.d.ts
import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import createClient from "openapi-fetch";

/** @type {import("openapi-fetch").Client<import("./schema.js").paths>} */
const service = createClient({ baseUrl: process.argv[2], headers: { Authorization: `Bearer ${process.env.API_KEY}` } });

const photo = await readFile("photo.png");
const { data: accepted, error } = await service.POST("/v1/jobs", {
  params: { query: { max_complexity: 5, blur: "off", file_name: "photo.png" } },
  headers: { "Content-Type": "application/octet-stream" },
  body: "", // the generator types a binary body as a string, so the serializer supplies the bytes
  bodySerializer: () => photo,
});
assert(typeof accepted === "object", error?.detail);

const path = { id: accepted.id };
const { data: job } = await service.GET("/v1/jobs/{id}", { params: { path, header: { Prefer: "wait=300" } } });
assert(job?.result, job?.error?.detail);
assert(job.result.complexity > 0 && job.result.complexity <= 5);

const { data: svg } = await service.GET("/v1/jobs/{id}/result.svg", { params: { path }, parseAs: "text" });
assert(svg);
await writeFile("photo.svg", svg);

await service.DELETE("/v1/jobs/{id}", { params: { path } });
const { error: gone } = await service.GET("/v1/jobs/{id}", { params: { path } });
assert.equal(gone?.code, "not_found");
