// The lint and the type check, on a copy of the scripts with one new file among them.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { test } from "node:test";

const GOOD = `
import { Store } from "./store.js";
import { byId, element } from "./webmap/dom.js";
import { fixed } from "./words.js";

/** @param {Store} store @param {number} levelDbm */
export function showLevel(store, levelDbm) {
  byId("level")?.append(element("p", { className: "level" }, fixed(levelDbm, 2)));
  store.select(null);
  return L.latLng(45, 10);
}

export const emptyStore = () => new Store({ sites: [] });
`;

function copyWith(context, path, text) {
  const folder = mkdtempSync(join(tmpdir(), "geocov-"));
  context.after(() => rmSync(folder, { recursive: true }));
  const filter = (source) => /\.(js|ts|json)$/.test(source) || statSync(source).isDirectory();
  for (const name of ["geocov", "tools", "eslint.config.js", "package.json", "tsconfig.json"]) {
    cpSync(name, join(folder, name), { recursive: true, filter });
  }
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"), "junction");
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), text);
  return folder;
}

function run(script, folder) {
  const done = spawnSync(`npm run --silent ${script}`, { cwd: folder, encoding: "utf8", shell: true });
  return { status: done.status, output: done.stdout + done.stderr };
}

test("a good new file may use the exempt ones", (context) => {
  const folder = copyWith(context, "geocov/planner/static/trial.js", GOOD);
  assert.deepEqual(run("lint", folder), { status: 0, output: "" });
  assert.deepEqual(run("types", folder), { status: 0, output: "" });
});

test("a lint fault fails, in a new folder too", (context) => {
  const folder = copyWith(context, "geocov/trial/trial.js", "const unused = 1;\n");
  const { status, output } = run("lint", folder);
  assert.equal(status, 1);
  assert.match(output, /trial\.js[^]*no-unused-vars/);
});

test("a type fault fails, in the use of an exempt file too", (context) => {
  const text = GOOD.replace("fixed(levelDbm, 2)", 'fixed(levelDbm, "two")');
  const folder = copyWith(context, "geocov/planner/static/trial.js", text);
  const { status, output } = run("types", folder);
  assert.equal(status, 1);
  assert.match(output, /^geocov\/planner\/static\/trial\.js\(.*'string' is not assignable.*\n$/);
});

test("a file that is gone may not stay exempt", (context) => {
  const folder = copyWith(context, "tools/exempt_scripts.json", '["geocov/gone.js"]');
  assert.match(run("types", folder).output, /gone\.js is gone/);
});
