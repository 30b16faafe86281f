import type { Bench, Figure } from './case.ts';
import { type Measured, node } from './process.ts';

/** Sets up one round, and measures only the process that it runs. */
export type Attempt = () => Measured | Promise<Measured>;

export interface Rival extends Pick<Figure, 'name' | 'target' | 'mostMegabytes'> {
  readonly isSlow?: boolean | undefined;
  readonly run: Attempt;
  /** Throws unless the round that both have just run made the same tables. */
  check?(): Promise<void>;
}

export function bareOpen(database: string, target?: number): Rival {
  return { name: 'bare Node opening DuckDB', target, run: () => node(['bench/support/open-duckdb.js', database]) };
}

/** Runs our process and its rivals' in turn, so that a drift of the machine's speed falls on all. */
export async function* race(
  { rounds, slowRounds }: Pick<Bench, 'rounds' | 'slowRounds'>,
  name: string,
  attempt: Attempt,
  rivals: readonly Rival[],
): AsyncIterable<Figure> {
  const ours: Measured[] = [];
  const lanes = rivals.map((rival) => ({ rival, baseline: [] as Measured[] }));
  for (let round = 0; round < rounds; round++) {
    ours.push(await attempt());
    for (const { rival, baseline } of lanes) {
      // A slow rival runs in the last rounds, so that no other figure waits for it.
      if (rival.isSlow && round < rounds - slowRounds) continue;
      if (baseline.push(await rival.run()) === 1) await rival.check?.();
      const { target, mostMegabytes } = rival;
      if (round === rounds - 1) yield { name, ours, baseline, baselineName: rival.name, target, mostMegabytes };
    }
  }
}
