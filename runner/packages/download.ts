import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { x as extract } from 'tar';
import { EtlError, type Location, messageOf } from '../core/errors.ts';
import type { Workplace } from './requirement.ts';

const ATTEMPTS = 3;
const TIMEOUT_MS = 120_000;

/** The body at a URL, or nothing when the server has no such thing. */
export async function download(url: string, at: Location, { signal }: Workplace): Promise<Buffer | undefined> {
  if (!/^https?:\/\//i.test(url)) throw new EtlError(`${url} is not an http:// or https:// address`, { at });
  for (let attempt = 1; ; attempt++) {
    let problem: string;
    let mayPass = true;
    try {
      const response = await fetch(url, { signal: AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]) });
      const body = Buffer.from(await response.arrayBuffer());
      if (response.ok) return body;
      if (response.status === 404) return undefined;
      problem = `the server answered ${response.status}`;
      mayPass = response.status >= 500 || response.status === 429;
    } catch (error) {
      problem = messageOf((error as Error).cause ?? error) || 'there was no connection';
    }
    if (!mayPass || signal.aborted || attempt === ATTEMPTS)
      throw new EtlError(`cannot download ${url}: ${problem}`, { at });
    await setTimeout(200 * attempt);
  }
}

/** Unpacks a .tar.gz, and gives the one folder in it. Links are left out, since they may point anywhere. */
export async function downloadArchive(url: string, at: Location, workplace: Workplace): Promise<string> {
  const archive = await download(url, at, workplace);
  if (!archive) throw new EtlError(`cannot download ${url}: the server has no such file`, { at });
  const folder = workplace.scratch();
  try {
    const filter = (_: string, entry: object): boolean => !('type' in entry) || !/Link$/.test(String(entry.type));
    extract({ cwd: folder, sync: true, strict: true, preserveOwner: false, filter }).end(archive);
  } catch (error) {
    throw new EtlError(`cannot unpack ${url}: ${messageOf(error)}`, { at });
  }
  const [only, ...others] = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !name.startsWith('.'));
  return only?.isDirectory() && others.length === 0 ? join(folder, only.name) : folder;
}
