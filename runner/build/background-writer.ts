import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { EtlError } from '../core/errors.ts';
import { redact } from '../core/secrets.ts';

const FILES_IN_A_MESSAGE = 100;

/** Takes lists of paths and texts. To `null` it answers with its first failure, if it had one. */
const THREAD = `
const { mkdirSync, writeFileSync } = require('node:fs');
const { dirname } = require('node:path');
const { parentPort } = require('node:worker_threads');
const folders = new Set();
let failure;
parentPort.on('message', (files) => {
  if (!files) return parentPort.postMessage(failure);
  for (const [path, text] of files) {
    try {
      const folder = dirname(path);
      if (!folders.has(folder)) mkdirSync(folder, { recursive: true });
      folders.add(folder);
      writeFileSync(path, text);
    } catch (error) {
      failure ??= 'cannot write ' + path + ': ' + error.message;
    }
  }
});`;

/** Gives `work` a function that writes a file of output on another thread, and waits for those files at the end. */
export async function writingInBackground<T>(
  work: (write: (path: string, text: string) => void) => Promise<T>,
): Promise<T> {
  const worker = new Worker(THREAD, { eval: true, execArgv: [] });
  const answer = once(worker, 'message').then(
    ([failure]: (string | undefined)[]) => failure,
    (error: Error) => `cannot write files: ${error.message}`,
  );
  const files: [path: string, text: string][] = [];
  try {
    const result = await work((path, text) => {
      if (files.push([path, redact(text)]) === FILES_IN_A_MESSAGE) worker.postMessage(files.splice(0));
    });
    worker.postMessage(files);
    worker.postMessage(null);
    const failure = await answer;
    if (failure) throw new EtlError(failure);
    return result;
  } finally {
    void worker.terminate();
  }
}
