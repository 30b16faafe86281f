import { deliver } from '../network.ts';
import { Random } from '../random.ts';
import { type Arrival, DAY, type Dataset, dailyCycle, isoTime, type Scenario, turns } from '../scenario.ts';

const AREAS = [
  { name: 'residential', co2: 850, busiestHour: 21, temperature: 21 },
  { name: 'commercial', co2: 1050, busiestHour: 13, temperature: 22 },
  { name: 'industrial', co2: 1250, busiestHour: 11, temperature: 24 },
];
const CUSTOMERS = ['Northgate Homes', 'Harbour Offices', 'Millbrook Works'];

const DEVICES = Array.from({ length: 9 }, (_, index) => ({
  code: `dev-${101 + index}`,
  type: index % 2 === 0 ? 'capacitive' : 'resistive',
  area: AREAS[index % AREAS.length] as (typeof AREAS)[number],
  customer: CUSTOMERS[index % CUSTOMERS.length] as string,
}));

/** On the last day, the first device moves to another customer. */
function* registrations({ start, days }: Scenario): Generator<Arrival> {
  const rows = DEVICES.map((device) => ({ ...device, area: device.area.name }));
  for (const record of rows) yield { at: start, key: record.code, record };
  for (const record of rows.slice(0, 1)) {
    const at = start + Math.max(0, days - 1) * DAY;
    yield { at, key: record.code, record: { ...record, customer: 'Riverside Lettings' } };
  }
}

function* readings(scenario: Scenario): Generator<Arrival> {
  const random = new Random(scenario.seed, 'buildings');
  for (const { at, sensor } of turns(scenario, scenario.rows ?? scenario.days * 12 * DEVICES.length, DEVICES)) {
    const activity = dailyCycle(at, sensor.area.busiestHour);
    const device = random.chance(0.01) && scenario.unknownDevices ? 'dev-999' : sensor.code;
    yield {
      at,
      key: device,
      record: {
        device,
        timestamp: isoTime(at),
        CO2_level: Math.round(sensor.area.co2 + 300 * activity + random.noise(60)),
        humidity: Math.round(55 + 8 * activity + random.noise(5)),
        temperature: Math.round(sensor.area.temperature + 2 * activity + random.noise(1)),
      },
    };
  }
}

export const buildingDevices: Dataset = {
  name: 'buildings.devices',
  csvFields: ['code', 'type', 'area', 'customer'],
  path: () => 'buildings/devices.csv',
  arrivals: registrations,
};

export const buildingReadings: Dataset = {
  name: 'buildings.readings',
  path: (date) => `buildings/readings/received=${date}/values.json`,
  arrivals: (scenario) => deliver(readings(scenario), new Random(scenario.seed, 'buildings network')),
};
