// Type-checks the scripts under geocov/, and reports the faults of all but the exempt ones.
//
// TypeScript's own "exclude" would not do: it checks an excluded file as soon as another imports it.

import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const LIST = "tools/exempt_scripts.json";
const COMPILER = "node_modules/typescript/bin/tsc";

/** Each begins "path(line,column): error", and may go on in indented lines. */
function typeFaults() {
  const options = { encoding: "utf8", maxBuffer: Infinity };
  const done = spawnSync(process.execPath, [COMPILER, "--pretty", "false"], options);
  const faults = done.stdout.split(/\n(?! )/).filter((text) => text.trim());
  if (done.stderr || (done.status !== 0 && faults.length === 0)) {
    faults.push(`tsc failed: ${done.stderr}`);
  }
  return faults;
}

const exempt = JSON.parse(readFileSync(LIST, "utf8"));
const isExempt = (fault) => exempt.some((path) => fault.startsWith(`${path}(`));
const gone = exempt.filter((path) => !existsSync(path));
const faults = [
  ...gone.map((path) => `${path} is gone: take it out of ${LIST}`),
  ...typeFaults().filter((fault) => !isExempt(fault)),
];
for (const fault of faults) console.error(fault);
process.exitCode = faults.length === 0 ? 0 : 1;
