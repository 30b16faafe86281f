#!/usr/bin/env node
// Runs the bundle with V8's compiled code from an earlier run of the same command, so that it starts sooner.
const { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } = require('node:fs');
const { createRequire } = require('node:module');
const { join } = require('node:path');
const { setFlagsFromString } = require('node:v8');
const { Script } = require('node:vm');

// Node's own modules cannot use their compiled code once a flag has changed.
require('node:child_process');
require('node:crypto');
// Loading a project makes many small objects at once, and a young heap that grows slowly copies them again and again.
setFlagsFromString('--semi-space-growth-factor=16');
// Most commands are over before deep inlining pays for itself, and it takes a core that the engine needs.
setFlagsFromString('--max-inlined-bytecode-size-cumulative=100');

const bundle = join(__dirname, '..', 'dist', 'etl.cjs');
const folder = join(__dirname, '..', '.cache');
// V8 checks only the length of the source, so the name must say which bundle the code is for.
const stamp = `${Math.round(statSync(bundle).ctimeMs)}-`;
const command = /^[a-z][a-z-]{0,20}$/.test(process.argv[2] ?? '') ? process.argv[2] : 'other';
const cache = join(folder, `${stamp}${process.version}-${command}`);

function readCache() {
  try {
    return readFileSync(cache);
  } catch {
    return undefined;
  }
}

/** The cache only saves time, so an install that cannot be written to goes without. */
function writeCache(script) {
  try {
    mkdirSync(folder, { recursive: true });
    for (const name of readdirSync(folder)) if (!name.startsWith(stamp)) rmSync(join(folder, name));
    writeFileSync(`${cache}.${process.pid}`, script.createCachedData());
    renameSync(`${cache}.${process.pid}`, cache);
  } catch {}
}

const cachedData = readCache();
const script = new Script(`(function (require, __filename) {${readFileSync(bundle, 'utf8')}\n})`, {
  filename: bundle,
  cachedData,
});
// Only what has run is compiled, so a command that failed or just showed its help would leave little worth keeping.
if ((!cachedData || script.cachedDataRejected) && !process.argv.some((arg) => arg === '--help' || arg === '-h')) {
  process.once('exit', (code) => code === 0 && writeCache(script));
}
script.runInThisContext()(createRequire(bundle), bundle);
