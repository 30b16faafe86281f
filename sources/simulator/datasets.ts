import type { JsonObject } from '../../runner/core/json.ts';
import { airReadings } from './pipelines/air.ts';
import { buildingDevices, buildingReadings } from './pipelines/buildings.ts';
import { cityTopics } from './pipelines/city.ts';
import { farmReadings } from './pipelines/farm.ts';
import { fieldSatellite, fieldSensors, fieldWeather } from './pipelines/fields.ts';
import type { Dataset } from './scenario.ts';

export const PIPELINES = {
  farm: [farmReadings],
  buildings: [buildingDevices, buildingReadings],
  fields: [fieldSensors, fieldWeather, fieldSatellite],
  air: [airReadings],
  city: cityTopics,
} satisfies Record<string, readonly Dataset[]>;

export const DATASETS: readonly Dataset[] = Object.values(PIPELINES).flat();

/** A record as a line of a file, or a message. No simulated value needs quotes in CSV. */
export function lineOf(dataset: Dataset, record: JsonObject): string {
  return dataset.csvFields ? dataset.csvFields.map((field) => record[field]).join(',') : JSON.stringify(record);
}
