import { deliver } from '../network.ts';
import { Random } from '../random.ts';
import {
  type Arrival,
  type Dataset,
  dailyCycle,
  isoTime,
  round,
  type Scenario,
  turns,
  yearlyCycle,
} from '../scenario.ts';

const MISSING = -200;

/** From clean to unhealthy air. */
const REGIONS = [
  { name: 'Coast', pm25: 7 },
  { name: 'Suburbs', pm25: 14 },
  { name: 'Centre', pm25: 24 },
  { name: 'Docks', pm25: 33 },
];

function* readings(scenario: Scenario): Generator<Arrival> {
  const random = new Random(scenario.seed, 'air');
  const measure = (value: number): number => (random.chance(0.015) ? MISSING : round(value, 1));
  for (const { at, sensor } of turns(scenario, scenario.rows ?? scenario.days * 24 * REGIONS.length, REGIONS)) {
    const rushHours = Math.max(0, dailyCycle(at, 8)) ** 8 + Math.max(0, dailyCycle(at, 18)) ** 8;
    const smoke = random.chance(0.005) ? 150 : 0;
    const heat = dailyCycle(at, 14);
    yield {
      at,
      key: sensor.name,
      record: {
        timestamp: isoTime(at),
        region: sensor.name,
        PM2_5: measure(sensor.pm25 * (0.8 + 0.7 * rushHours + random.noise(0.12)) + smoke),
        temperature: measure(15 + 8 * yearlyCycle(at) + 5 * heat + random.noise(1)),
        humidity: measure(60 - 14 * heat + random.noise(4)),
      },
    };
  }
}

export const airReadings: Dataset = {
  name: 'air.readings',
  stream: { kind: 'tcp' },
  csvFields: ['timestamp', 'region', 'PM2_5', 'temperature', 'humidity'],
  path: (date) => `air/readings-${date.slice(0, 7)}.csv`,
  arrivals: (scenario) =>
    deliver(readings(scenario), new Random(scenario.seed, 'air network'), (record) => ({ ...record, humidity: 60 })),
};
