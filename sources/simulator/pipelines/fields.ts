import { deliver } from '../network.ts';
import { type Colour, squarePng } from '../png.ts';
import { Random } from '../random.ts';
import {
  type Arrival,
  DAY,
  type Dataset,
  dailyCycle,
  HOUR,
  isoTime,
  round,
  type Scenario,
  turns,
  yearlyCycle,
} from '../scenario.ts';

/** The shares of invalid values put a field in each grade, from A to F, and in each alert status. */
const FIELDS = [
  { id: 'field_01', faults: 0.003 },
  { id: 'field_02', faults: 0.15 },
  { id: 'field_03', faults: 0.25 },
  { id: 'field_04', faults: 0.35 },
  { id: 'field_05', faults: 0.5 },
  { id: 'field_06', faults: 0.02, fallsSilent: true },
];

const TOWNS = [
  { location: 'Verona', lat: 45.44, lon: 10.99 },
  { location: 'Mozzecane', lat: 45.31, lon: 10.82 },
];

const BBOX = [10.894444, 45.266667, 10.909444, 45.281667];
const IMAGE_SIDE = 32;

function lastSunday(year: number, month: number): number {
  const lastDay = new Date(Date.UTC(year, month + 1, 0, 1));
  return lastDay.getTime() - lastDay.getUTCDay() * DAY;
}

/** As a clock in Italy shows it, with its offset. */
function localTime(at: number): string {
  const year = new Date(at).getUTCFullYear();
  const offset = at >= lastSunday(year, 2) && at < lastSunday(year, 9) ? 2 : 1;
  return `${isoTime(at + offset * HOUR).slice(0, at % 1000 === 0 ? 19 : 23)}+0${offset}:00`;
}

function airTemperature(at: number): number {
  return 14 + 10 * yearlyCycle(at) + 5 * dailyCycle(at, 13);
}

function* sensorReadings(scenario: Scenario): Generator<Arrival> {
  const random = new Random(scenario.seed, 'field sensors');
  const end = scenario.start + scenario.days * DAY;
  for (const { at, sensor } of turns(scenario, scenario.rows ?? scenario.days * 144 * FIELDS.length, FIELDS)) {
    if (sensor.fallsSilent && end - at <= Math.min(2 * HOUR, (end - scenario.start) / 4)) continue;
    const measure = (value: number, invalid: readonly number[]): number | null =>
      random.chance(sensor.faults) ? random.pick([...invalid, null]) : round(value, 1);
    // An hour of heat on the last day, valid but far from the week before it.
    const heat = sensor === FIELDS[0] && Math.ceil((end - at) / HOUR) === 11 ? 18 : 0;
    yield {
      at,
      key: sensor.id,
      record: {
        timestamp: localTime(at),
        field_id: random.chance(0.001) ? null : sensor.id,
        temperature: measure(airTemperature(at) + heat + random.noise(0.6), [-99, 85]),
        humidity: measure(68 - 15 * dailyCycle(at, 13) + random.noise(3), [-1, 140]),
        soil_ph: measure(6.6 + random.noise(0.15), [0, 14]),
      },
    };
  }
}

function* weatherReports(scenario: Scenario): Generator<Arrival> {
  const random = new Random(scenario.seed, 'field weather');
  for (const { at, sensor: town } of turns(scenario, Math.ceil(scenario.days * 12) * TOWNS.length, TOWNS)) {
    const condition = random.pick(['Clear', 'Clear', 'Partly cloudy', 'Overcast', 'Light rain', 'Mist']);
    yield {
      at,
      key: town.location,
      record: {
        message_id: random.uuid(),
        timestamp: localTime(at),
        location: town.location,
        region: 'Veneto',
        country: 'Italy',
        lat: random.chance(0.02) ? 999 : town.lat,
        lon: town.lon,
        temp_c: random.chance(0.02) ? -99 : round(airTemperature(at) + random.noise(1), 1),
        humidity: random.chance(0.02) ? 120 : Math.round(70 - 15 * dailyCycle(at, 13) + random.noise(4)),
        wind_kph: round(9 + random.noise(3), 1),
        condition,
        uv: round(Math.max(0, dailyCycle(at, 11)) * (5 + 3 * yearlyCycle(at)) * (condition === 'Clear' ? 1 : 0.5), 1),
      },
    };
  }
}

/** Strips of crops under one round cloud. */
function fieldImage(random: Random): Buffer {
  const cloud = { x: random.between(0, IMAGE_SIDE), y: random.between(0, IMAGE_SIDE), radius: random.between(0, 20) };
  return squarePng(IMAGE_SIDE, (x, y): Colour => {
    const shade = Math.floor(random.between(0, 12));
    if (Math.hypot(x - cloud.x, y - cloud.y) < cloud.radius) return [240 + shade, 240 + shade, 240 + shade];
    return x % 16 < 10 ? [50 + shade, 125 + shade, 45] : [140 + shade, 110 + shade, 60];
  });
}

/** Two passes a day. Of every ten, one image is damaged and one has the corners of its box swapped. */
function* satellitePasses(scenario: Scenario): Generator<Arrival> {
  const random = new Random(scenario.seed, 'field satellite');
  for (let pass = 0; pass < scenario.days * 2; pass++) {
    const at = scenario.start + Math.floor(pass / 2) * DAY + (pass % 2 === 0 ? 9 : 13) * HOUR;
    const image = fieldImage(random);
    if (pass % 10 === 3) image.fill(0, 500, 600);
    const bbox = pass % 10 === 6 ? [...BBOX.slice(2), ...BBOX.slice(0, 2)] : BBOX;
    const record = { timestamp: localTime(at), image_base64: image.toString('base64'), location: { bbox } };
    yield { at, key: 'satellite', record };
  }
}

export const fieldSensors: Dataset = {
  name: 'fields.sensors',
  stream: { kind: 'kafka', topic: 'sensor_data' },
  path: (date) => `fields/sensors/${date}.jsonl`,
  arrivals: (scenario) =>
    deliver(sensorReadings(scenario), new Random(scenario.seed, 'field sensors network'), (record) => ({
      ...record,
      soil_ph: 6.5,
    })),
};

export const fieldWeather: Dataset = {
  name: 'fields.weather',
  stream: { kind: 'kafka', topic: 'weather_data' },
  path: (date) => `fields/weather/${date.slice(0, 7)}.jsonl`,
  arrivals: (scenario) => deliver(weatherReports(scenario), new Random(scenario.seed, 'field weather network')),
};

export const fieldSatellite: Dataset = {
  name: 'fields.satellite',
  stream: { kind: 'kafka', topic: 'satellite_data' },
  path: (date) => `fields/satellite/${date.slice(0, 7)}.jsonl`,
  arrivals: satellitePasses,
};
