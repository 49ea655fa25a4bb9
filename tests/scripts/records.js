// The cases that cases.py makes: records as the server sends them, with the core's own answers.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

import { unpack } from "../../lcviz/app/browser/player/records.js";

function read() {
  if (process.env.LCVIZ_CASES) return readFileSync(process.env.LCVIZ_CASES);
  const python = process.platform === "win32" ? ".venv/Scripts/python.exe" : ".venv/bin/python";
  const cwd = fileURLToPath(new URL("../..", import.meta.url));
  return execFileSync(cwd + python, ["-m", "tests.scripts.cases"], { cwd, maxBuffer: 2 ** 30 });
}

const cases = JSON.parse(read());

/** Those of one kind, each with its `records` unpacked. */
export const casesOf = (kind) =>
  cases[kind].map((each) => ({ ...each, records: unpack(new Uint8Array(Buffer.from(each.records, "base64")).buffer) }));
