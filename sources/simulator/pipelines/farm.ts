import { deliver } from '../network.ts';
import { Random } from '../random.ts';
import {
  type Arrival,
  type Dataset,
  dailyCycle,
  HOUR,
  isoTime,
  round,
  type Scenario,
  turns,
  yearlyCycle,
} from '../scenario.ts';

const REGIONS = [
  { name: 'NileDelta', warmth: 0, moisture: 40, showers: 0.14 },
  { name: 'UpperEgypt', warmth: 4, moisture: 32, showers: 0.06 },
  { name: 'Sinai', warmth: 2, moisture: 28, showers: 0.09 },
];
const CROPS = ['Wheat', 'Rice', 'Onion', 'Tomato', 'Dates', 'Peanuts', 'Corn', 'Olive', 'Barley', 'Potato'];

/** Rain comes in three-hour spells, which all the farms of a region share. */
function rainOf(seed: number, at: number, region: (typeof REGIONS)[number]): number {
  const weather = new Random(seed + Math.floor(at / (3 * HOUR)), region.name);
  return weather.chance(region.showers) ? weather.between(0.5, 6) : 0;
}

function* readings(scenario: Scenario): Generator<Arrival> {
  const random = new Random(scenario.seed, 'farm');
  const sensors = CROPS.map((crop, index) => ({
    id: random.uuid(),
    farm: `farm_${index + 1}`,
    crop,
    region: REGIONS[index % REGIONS.length] as (typeof REGIONS)[number],
    ph: random.between(6.2, 7.2),
    hour: -1,
    rain: 0,
  }));
  // A probe now and then gives nothing, or a spike.
  const measure = (value: number): number | null => {
    const luck = random.next();
    return luck < 0.004 ? null : round(luck > 0.997 ? value * 3 : value);
  };

  for (const { at, sensor } of turns(scenario, scenario.rows ?? scenario.days * 24 * sensors.length, sensors)) {
    const hour = Math.floor(at / HOUR);
    if (hour !== sensor.hour) Object.assign(sensor, { hour, rain: rainOf(scenario.seed, at, sensor.region) });
    const { region, rain } = sensor;
    const heat = dailyCycle(at, 12);
    const sun = Math.max(0, dailyCycle(at, 10) + 0.1) * (rain ? 350 : 900);
    const isSpraying = sun > 0 && random.chance(rain ? 0.02 : 0.1);
    yield {
      at,
      key: sensor.id,
      record: {
        sensor_id: sensor.id,
        timestamp: isoTime(at).slice(0, -1),
        soil_moisture: measure(region.moisture - 2 * heat + rain + random.noise(1.5)),
        soil_pH: measure(sensor.ph + random.noise(0.1)),
        temperature: measure(22 + region.warmth + 7 * yearlyCycle(at) + 6 * heat + random.noise(1)),
        rainfall: round(rain * random.between(0.7, 1.3)),
        humidity: measure(55 - 12 * heat + 2 * rain + random.noise(3)),
        sunlight_intensity: measure(sun * random.between(0.9, 1)),
        pesticide_usage_ml: isSpraying ? round(random.between(5, 20)) : 0,
        farm_id: sensor.farm,
        region: random.chance(0.005) ? ` ${region.name} ` : region.name,
        crop_type: sensor.crop,
      },
    };
  }
}

export const farmReadings: Dataset = {
  name: 'farm.readings',
  stream: { kind: 'kafka', topic: 'smart_farming_data' },
  path: (date) => `farm/readings-${date}.jsonl`,
  arrivals: (scenario) =>
    deliver(readings(scenario), new Random(scenario.seed, 'farm network'), (record) => ({
      ...record,
      soil_moisture: round(Number(record.soil_moisture ?? 35) + 1.5),
    })),
};
