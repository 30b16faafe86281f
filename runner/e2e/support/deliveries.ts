import { extname } from 'node:path';
import { lineOf, PIPELINES } from '../../../sources/simulator/datasets.ts';
import { Random } from '../../../sources/simulator/random.ts';
import { DAY, type Dataset, DEFAULT_SCENARIO, isoTime } from '../../../sources/simulator/scenario.ts';
import type { JsonObject } from '../../core/json.ts';

export type Pipeline = keyof typeof PIPELINES;

/** A later version of a record: a value changed or gone, or, where an id says which record it is, moved to another day. */
function corrected(record: JsonObject, random: Random): JsonObject {
  if ('area' in record) return { ...record, area: random.pick(['residential', 'commercial', 'industrial']) };
  if (('id' in record || 'message_id' in record) && random.chance(0.5)) {
    return { ...record, timestamp: isoTime(Date.parse(String(record.timestamp)) + random.pick([-2, -1, 1, 9]) * DAY) };
  }
  if ('region' in record && random.chance(0.2)) return { ...record, region: 'Elsewhere' };
  const measures = Object.keys(record).filter((name) => typeof record[name] === 'number' && name !== 'year');
  if (measures.length === 0) return record;
  const name = random.pick(measures);
  return { ...record, [name]: random.chance(0.2) ? null : Math.round(Number(record[name]) * random.between(0, 3)) };
}

/** Most records come in their turn. Some come in any load, and some come again, as they were or corrected. */
function cut(dataset: Dataset, seed: number, count: number, rows: number) {
  const random = new Random(seed, `deliveries of ${dataset.name}`);
  const records = [...dataset.arrivals({ ...DEFAULT_SCENARIO, seed, rows })].map(({ record }) => record);
  const loads: JsonObject[][] = Array.from({ length: count }, () => []);
  const anyFrom = (first: number) => first + Math.floor(random.next() * (count - first));
  // Few enough that most partitions stay untouched by a load, so that one wrongly left alone is noticed.
  const rate = Math.min(0.2, 6 / records.length);
  for (const [index, record] of records.entries()) {
    const load = random.chance(rate) ? anyFrom(0) : Math.floor((index * count) / records.length);
    loads[load].push(record);
    if (random.chance(rate / 2)) loads[anyFrom(load)].push(record);
    if (random.chance(rate)) loads[anyFrom(load)].push(corrected(record, random));
  }
  return loads;
}

/** A pipeline's records as `count` loads of files. Their paths sort in the order of the loads. */
export function deliveries(pipeline: Pipeline, seed: number, count: number, rows = 400) {
  const loads: Record<string, string>[] = Array.from({ length: count }, () => ({}));
  const totals: Record<string, number> = {};
  for (const dataset of PIPELINES[pipeline]) {
    const path = dataset.path('2025-11-02');
    const extension = extname(path);
    for (const [index, records] of cut(dataset, seed, count, rows).entries()) {
      const lines = records.map((record) => lineOf(dataset, record));
      const header = dataset.csvFields ? [dataset.csvFields.join(',')] : [];
      if (lines.length === 0) continue;
      loads[index][`${path.slice(0, -extension.length)}-${index}${extension}`] = [...header, ...lines, ''].join('\n');
      const table = `raw_${dataset.name.replace('.', '_')}`;
      totals[table] = (totals[table] ?? 0) + lines.length;
    }
  }
  return { loads, totals };
}
