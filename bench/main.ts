import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../runner/core/errors.ts';
import { CASES } from './cases/index.ts';
import { INSTALLERS } from './peers/install.ts';
import { type Bench, PEERS } from './support/case.ts';
import { remove, SERVICES, WORK } from './support/folders.ts';
import { describeFigure } from './support/report.ts';

const SMOKE_SCALE = 0.0004;

const USAGE = `usage: npm run bench -- [OPTIONS] [CASE...]

  cases              ${CASES.map(({ name }) => name).join(' ')}
  --peers LIST       none, or some of ${PEERS.join()} (default: all)
  --rounds N         of each process (default: 3)
  --slow-rounds N    of a process that takes half a minute or more (default: 1)
  --scale FRACTION   of the full sizes (default: 1)
  --smoke            each case once, tiny, without peers or timing
  --install          only install the peers`;

function refuse(problem: string): never {
  console.error(`${problem}\n${USAGE}`);
  process.exit(2);
}

function service(name: string): string {
  const file = join(SERVICES, 'env.json');
  const value = process.env[name] ?? (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8'))[name] : undefined);
  if (!value) throw new Error(`${name} is not set; run \`npm run services -- start\``);
  return value;
}

function parse() {
  try {
    return parseArgs({
      allowPositionals: true,
      options: {
        smoke: { type: 'boolean' },
        install: { type: 'boolean' },
        peers: { type: 'string', default: PEERS.join() },
        rounds: { type: 'string', default: '3' },
        'slow-rounds': { type: 'string', default: '1' },
        scale: { type: 'string', default: '1' },
      },
    });
  } catch (error) {
    return refuse(messageOf(error));
  }
}

const { values, positionals } = parse();
const positive = (flag: 'rounds' | 'slow-rounds' | 'scale'): number =>
  Number(values[flag]) > 0 ? Number(values[flag]) : refuse(`--${flag} must be a number above 0`);
const [rounds, scale] = values.smoke ? [1, SMOKE_SCALE] : [Math.ceil(positive('rounds')), positive('scale')];
const peerNames = values.smoke || values.peers === 'none' ? [] : values.peers.split(',');
const settings: Omit<Bench, 'folder'> = {
  rounds,
  slowRounds: Math.min(rounds, Math.ceil(positive('slow-rounds'))),
  peers: new Set(peerNames.map((name) => PEERS.find((peer) => peer === name) ?? refuse(`no peer is called ${name}`))),
  size: (full, least = 100) => Math.max(least, Math.round(full * scale)),
  service,
};
const named = positionals.map(
  (name) => CASES.find((each) => each.name === name) ?? refuse(`no case is called ${name}`),
);

if (values.install) for (const peer of settings.peers) INSTALLERS[peer]();
else if (!values.smoke && scale !== 1) console.log(`At ${scale} of the full sizes, for which the targets are set.`);

for (const { name, run } of values.install ? [] : named.length > 0 ? named : CASES) {
  remove(WORK, name);
  const folder = join(WORK, name);
  mkdirSync(folder, { recursive: true });
  try {
    for await (const figure of run({ ...settings, folder })) {
      console.log(`${name}: ${values.smoke ? `ran ${figure.name} (${figure.baselineName})` : describeFigure(figure)}`);
    }
    remove(WORK, name);
  } catch (error) {
    console.error(`${name}: ${messageOf(error)}\nIts files are left in ${folder}`);
    process.exitCode = 1;
  }
}
