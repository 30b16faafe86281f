import type { JsonObject } from '../../runner/core/json.ts';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** The same scenario always gives the same records. */
export interface Scenario {
  readonly seed: number;
  /** Milliseconds since 1970. */
  readonly start: number;
  readonly days: number;
  /** The readings of each pipeline, before its sensors' outages. Without it, each has a small rate of its own. */
  readonly rows?: number | undefined;
  /** Whether some building readings come from a device that is never registered. */
  readonly unknownDevices: boolean;
}

/** Eight days that hold a month's end and the night when Europe's clocks go back. */
export const DEFAULT_SCENARIO: Scenario = { seed: 1, start: Date.UTC(2025, 9, 25), days: 8, unknownDevices: true };

export interface Arrival {
  /** When the record reaches us, which for a late one is long after its own timestamp. */
  readonly at: number;
  /** Records that may replace one another share a key, so that Kafka keeps them in order. */
  readonly key: string;
  readonly record: JsonObject;
}

/** The input of one source table. */
export interface Dataset {
  /** The source's name and table, such as `farm.readings`. */
  readonly name: string;
  /** The stream that the source reads. One without it comes only in files. */
  readonly stream?: { readonly kind: 'kafka'; readonly topic: string } | { readonly kind: 'tcp' };
  /** Records are CSV with these fields. Otherwise they are JSON. */
  readonly csvFields?: readonly string[];
  /** The file, under the data directory, for what arrives on a date. */
  path(date: string): string;
  /** In order of arrival, and in bounded memory. */
  arrivals(scenario: Scenario): Iterable<Arrival>;
}

export interface Turn<Sensor> {
  readonly at: number;
  readonly sensor: Sensor;
}

/** Sensors report in rounds, a moment apart, until there are `rows` readings spread over the scenario's days. */
export function* turns<Sensor>(scenario: Scenario, rows: number, sensors: readonly Sensor[]): Generator<Turn<Sensor>> {
  const interval = (scenario.days * DAY) / Math.ceil(rows / sensors.length);
  const stagger = Math.min(1000, interval / sensors.length);
  for (let row = 0; row < rows; row++) {
    const index = row % sensors.length;
    const at = scenario.start + Math.floor(Math.floor(row / sensors.length) * interval + index * stagger);
    yield { at, sensor: sensors[index] as Sensor };
  }
}

/** 1 at `peakHour` (UTC), and -1 twelve hours later. */
export function dailyCycle(at: number, peakHour: number): number {
  return Math.cos((2 * Math.PI * ((at % DAY) - peakHour * HOUR)) / DAY);
}

/** 1 in late July, and -1 in late January. */
export function yearlyCycle(at: number): number {
  return Math.cos((2 * Math.PI * (at / DAY - 205)) / 365.25);
}

export function round(value: number, places = 2): number {
  const scale = 10 ** places;
  return Math.round(value * scale) / scale;
}

export function isoTime(at: number): string {
  return new Date(at).toISOString();
}
