import {
  column,
  correlation,
  groups,
  lastOfEach,
  type Marts,
  mean,
  type Row,
  readRecords,
  rollUp,
  sum,
} from './arithmetic.ts';

const FENCED = ['soil_moisture', 'soil_pH', 'temperature', 'humidity', 'sunlight_intensity'];

function quantile(values: number[], fraction: number) {
  const sorted = values.toSorted((left, right) => left - right);
  const place = (sorted.length - 1) * fraction;
  return sorted[Math.floor(place)] + (sorted[Math.ceil(place)] - sorted[Math.floor(place)]) * (place % 1);
}

function withoutOutliers(day: Row[]) {
  const outliers = new Set<Row>();
  for (const name of FENCED) {
    const fill = mean(column(day, name));
    for (const row of day) row[name] ??= fill;
    const [q1, q3] = [0.25, 0.75].map((fraction) => quantile(column(day, name), fraction));
    const reach = 1.5 * (q3 - q1) + 1e-9;
    for (const row of day) if (q3 > q1 && (row[name] < q1 - reach || row[name] > q3 + reach)) outliers.add(row);
  }
  return day.filter((row) => !outliers.has(row));
}

export function farmMarts(dataDir: string): Marts {
  const records = readRecords(dataDir, 'farm/').map((record) => ({
    ...record,
    sensor_id: record.sensor_id.trim(),
    region: record.region.trim(),
    crop_type: record.crop_type.trim(),
    farm_id: Number(/\d+/.exec(record.farm_id)),
    hour: new Date(record.ms).getUTCHours(),
    minute: new Date(record.ms).getUTCMinutes(),
  }));
  const facts = groups(lastOfEach(records, ['sensor_id', 'timestamp']), ['date']).flatMap(withoutOutliers);
  const daily = (more: string[], columns: (rows: Row[]) => Row) => rollUp(facts, ['date', 'region', ...more], columns);
  const moisture = (rows: Row[]) => ({ avg_soil_moisture: mean(column(rows, 'soil_moisture')) });
  const rain = (rows: Row[]) => ({ total_rainfall: sum(column(rows, 'rainfall')) });
  const pesticide = (rows: Row[]) => ({ total_pesticide_usage: sum(column(rows, 'pesticide_usage_ml')) });
  return {
    fact_sensor_data: rollUp(facts, ['sensor_id', 'timestamp'], ([row]) => ({
      soil_ph: row.soil_pH,
      humidity: row.humidity,
      farm_id: row.farm_id,
    })),
    dim_farm: rollUp(facts, ['farm_id'], (rows) => ({ region: rows.at(-1)?.region })),
    dim_crop: rollUp(facts, ['crop_type'], () => ({})),
    dim_time: rollUp(facts, ['date', 'hour', 'minute'], ([{ date }]) => ({ day: Number(date.slice(8)) })),
    moisture_trend: daily(['farm_id'], moisture),
    rain_moisture: daily([], (rows) => ({ ...rain(rows), ...moisture(rows) })),
    climate_effect: daily([], (rows) => ({
      ...moisture(rows),
      avg_temperature: mean(column(rows, 'temperature')),
      avg_sunlight: mean(column(rows, 'sunlight_intensity')),
    })),
    ph_trend: daily(['crop_type'], (rows) => ({ avg_soil_ph: mean(column(rows, 'soil_pH')) })),
    rain_pesticide: daily([], (rows) => ({
      ...rain(rows),
      ...pesticide(rows),
      correlation: correlation(rows, 'rainfall', 'pesticide_usage_ml'),
    })),
    sunlight_daily: daily([], (rows) => ({
      total_sunlight_intensity: sum(column(rows, 'sunlight_intensity')),
      total_sunlight_hours: new Set(rows.filter((row) => row.sunlight_intensity > 0).map((row) => row.hour)).size,
    })),
    pesticide_trend: daily(['crop_type'], pesticide),
  };
}
