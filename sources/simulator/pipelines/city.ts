import type { JsonObject } from '../../../runner/core/json.ts';
import { deliver } from '../network.ts';
import { Random } from '../random.ts';
import {
  type Arrival,
  DAY,
  type Dataset,
  dailyCycle,
  HOUR,
  isoTime,
  MINUTE,
  round,
  type Scenario,
} from '../scenario.ts';

const LONDON = { lat: 51.5074, lon: -0.1278 };
const BIRMINGHAM = { lat: 52.4862, lon: -1.8904 };
const POINTS = 60;
const STEP = 2 * MINUTE;

const CARS = [
  { make: 'Volvo', model: 'XC40', year: 2023, fuelType: 'Electric' },
  { make: 'Toyota', model: 'Corolla', year: 2021, fuelType: 'Hybrid' },
  { make: 'Ford', model: 'Transit', year: 2019, fuelType: 'Diesel' },
];
const SKIES = [
  { weatherCondition: 'Sunny', precipitation: 0, pace: 1.1 },
  { weatherCondition: 'Cloudy', precipitation: 0, pace: 1.05 },
  { weatherCondition: 'Rain', precipitation: 4, pace: 0.9 },
  { weatherCondition: 'Snow', precipitation: 2, pace: 0.7 },
];

/** Where a vehicle is at one moment. Each topic describes the same points. */
interface Point {
  readonly at: number;
  readonly vehicle: number;
  readonly location: readonly number[];
  readonly speed: number;
  readonly sky: (typeof SKIES)[number];
}

/** A vehicle drives to Birmingham at most once a day, so more rows take more vehicles. */
function* points(scenario: Scenario): Generator<Point> {
  const random = new Random(scenario.seed, 'city');
  const journeys = Math.ceil((scenario.rows ?? scenario.days * 20) / POINTS);
  const vehicles = Math.ceil(journeys / Math.ceil(scenario.days));
  const departures = Math.ceil(journeys / vehicles);
  const morning = scenario.days < 1 ? 0 : 8 * HOUR;
  for (let departure = 0; departure < departures; departure++) {
    const day = Math.ceil(((departure + 1) * Math.ceil(scenario.days)) / departures) - 1;
    const driving = Math.min(vehicles, journeys - departure * vehicles);
    for (let step = 0; step < POINTS; step++) {
      const share = step / (POINTS - 1);
      const sky = SKIES[(departure + Math.floor(step / 20)) % SKIES.length] as Point['sky'];
      for (let vehicle = 0; vehicle < driving; vehicle++) {
        const along = (from: number, to: number): number =>
          round(from + (to - from) * share + Math.sin(Math.PI * share) * random.noise(0.002), 5);
        yield {
          at: scenario.start + day * DAY + morning + step * STEP,
          vehicle,
          location: [along(LONDON.lat, BIRMINGHAM.lat), along(LONDON.lon, BIRMINGHAM.lon)],
          speed: round(sky.pace * (55 + 45 * Math.sin(Math.PI * share)) + random.noise(4), 1),
          sky,
        };
      }
    }
  }
}

/** `lead` is how many seconds before the vehicle's own record this topic reports. */
function topic(name: string, lead: number, describe: (point: Point, random: Random) => JsonObject): Dataset {
  function* records(scenario: Scenario): Generator<Arrival> {
    const random = new Random(scenario.seed, name);
    for (const point of points(scenario)) {
      const deviceId = `vehicle-${point.vehicle + 1}`;
      const record = { id: random.uuid(), deviceId, timestamp: isoTime(point.at - lead * 1000) };
      yield { at: point.at, key: deviceId, record: { ...record, ...describe(point, random) } };
    }
  }
  return {
    name: `city.${name}`,
    stream: { kind: 'kafka', topic: name === 'weather_data' ? 'city_weather_data' : name },
    path: () => `city/${name}.jsonl`,
    arrivals: (scenario) => deliver(records(scenario), new Random(scenario.seed, `${name} network`)),
  };
}

export const cityTopics: readonly Dataset[] = [
  topic('vehicle_data', 0, ({ location, speed, vehicle }) => ({
    location,
    speed,
    direction: 'North-West',
    ...CARS[vehicle % CARS.length],
  })),
  topic('gps_data', 2, ({ speed }, random) => ({
    speed: round(speed + random.noise(1), 1),
    direction: 'North-West',
    vehicleType: 'private',
  })),
  // Cameras send the location as text.
  topic('traffic_data', 15, ({ location }, random) => ({
    cameraId: `camera-${Math.floor(((location[0] ?? 0) - LONDON.lat) * 10) + 1}`,
    location: JSON.stringify(location),
    snapshot: Buffer.from(random.uuid().slice(0, 12)).toString('base64'),
  })),
  topic('weather_data', 40, ({ at, location, sky }, random) => ({
    location,
    temperature: round((sky.weatherCondition === 'Snow' ? 0 : 9) + 3 * dailyCycle(at, 14) + random.noise(0.5), 1),
    weatherCondition: sky.weatherCondition,
    precipitation: round(sky.precipitation * random.between(0.5, 1.5), 1),
    windSpeed: round(18 + random.noise(5), 1),
    humidity: Math.round(65 + 5 * sky.precipitation + random.noise(4)),
    airQualityIndex: Math.round(45 + random.noise(12)),
  })),
  topic('emergency_data', 5, ({ location }, random) => {
    const type = random.chance(0.15) ? random.pick(['Accident', 'Fire', 'Medical', 'Police']) : 'None';
    return {
      incidentId: random.uuid(),
      type,
      location,
      status: type !== 'None' && random.chance(0.5) ? 'Active' : 'Resolved',
      description: type === 'None' ? 'No incident' : `${type} call near the route`,
    };
  }),
];
