import {
  column,
  deviation,
  groups,
  HOUR,
  lastOfEach,
  type Marts,
  MINUTE,
  max,
  mean,
  min,
  present,
  type Row,
  readRecords,
  rollUp,
  stamp,
  sum,
} from './arithmetic.ts';

const MEASURES = { temperature: 'temperature', humidity: 'humidity', soil_ph: 'ph' };
const rome = new Intl.DateTimeFormat('sv', { timeZone: 'Europe/Rome', dateStyle: 'short', timeStyle: 'short' });
const local = (ms: number) => ({ date: rome.format(ms).slice(0, 10), hour: Number(rome.format(ms).slice(11, 13)) });
const within = (value: number | null, low: number, high: number) =>
  value != null && value >= low && value <= high ? value : null;
const validCount = (rows: Row[], name: string) => present(column(rows, name)).length;
const isHealthy = (rows: Row[]) => Object.keys(MEASURES).every((name) => validCount(rows, name) / rows.length >= 0.8);
const perMeasure = (columns: (name: string, short: string) => Row): Row =>
  Object.assign({}, ...Object.entries(MEASURES).map(([name, short]) => columns(name, short)));

function statistics(rows: Row[], suffix: string) {
  const all = perMeasure((name, short) => {
    const values = column(rows, name);
    const range = max(values) === null ? null : max(values) - min(values);
    return {
      [`avg_${name}`]: mean(values),
      [`std_${name}`]: deviation(values),
      [`${short}_valid_rate`]: rows.length > 0 ? validCount(rows, name) / rows.length : null,
      ...(name !== 'soil_ph' && {
        [`min_${name}`]: min(values),
        [`max_${name}`]: max(values),
        [name === 'humidity' ? 'humidity_range' : 'temp_range']: range,
      }),
    };
  });
  const entries = Object.entries({ ...all, readings_count: rows.length });
  return Object.fromEntries(entries.map(([name, value]) => [name + suffix, value]));
}

function anomalies(hours: Row[]) {
  return hours.flatMap(({ field_id, hour_start, ...hour }) => {
    const age = (other: Row) => (Date.parse(hour_start) - Date.parse(other.hour_start)) / HOUR;
    const week = hours.filter((other) => other.field_id === field_id && age(other) > 0 && age(other) <= 168);
    return Object.keys(MEASURES).flatMap((measure) => {
      const [value, before] = [hour[`avg_${measure}`], column(week, `avg_${measure}`)];
      const [baseline_avg, baseline_std] = [mean(before), deviation(before)];
      const isFar = value !== null && baseline_std !== null && Math.abs(value - baseline_avg) > 3 * baseline_std + 1e-9;
      return isFar ? [{ field_id, hour_start, measure, baseline_avg, baseline_std }] : [];
    });
  });
}

function realtime(rows: Row[], asOf: number) {
  const recent = rows.filter(({ ms }) => ms > asOf - 30 * MINUTE);
  const freshness = (asOf - max(column(rows, 'ms'))) / MINUTE;
  return {
    ...perMeasure((name) => ({ [`current_${name}`]: present(column(recent, name)).at(-1) ?? null })),
    ...statistics(recent, '_30min'),
    status: isHealthy(recent) ? 'HEALTHY' : 'DATA_ISSUE',
    last_reading_time: rows.at(-1)?.timestamp,
    data_freshness_minutes: freshness,
    is_online: freshness <= 5,
    as_of: stamp(asOf),
  };
}

export function fieldsMarts(dataDir: string): Marts {
  const readings = lastOfEach(readRecords(dataDir, 'fields/sensors/'), ['field_id', 'timestamp']).map((row) => ({
    ...row,
    temperature: within(row.temperature, -20, 60),
    humidity: within(row.humidity, 0, 100),
    soil_ph: within(row.soil_ph, 3, 9),
    hour_start: stamp(row.ms - (row.ms % HOUR)),
  }));
  const weather = lastOfEach(readRecords(dataDir, 'fields/weather/'), ['location', 'timestamp']);
  const images = lastOfEach(readRecords(dataDir, 'fields/satellite/'), ['timestamp']);
  const asOf = max(column([...readings, ...weather, ...images], 'ms'));
  const byLocalDay = (rows: Row[]) => rows.map((row) => ({ ...row, ...local(row.ms) }));

  const hourly = rollUp(readings, ['field_id', 'hour_start'], (rows) => ({
    ...local(rows[0].ms),
    ...statistics(rows, ''),
    hourly_quality_status: isHealthy(rows) ? 'VALID' : 'DATA_ISSUE',
  }));
  const score = (rows: Row[]) => 100 * mean(Object.keys(MEASURES).map((name) => validCount(rows, name) / rows.length));
  const scores = groups(readings, ['field_id']).map(score);
  const ranking = rollUp(readings, ['field_id'], (rows) => ({
    ...perMeasure((name, short) => ({ [`${short}_valid_rate`]: validCount(rows, name) / rows.length })),
    overall_validity_score: score(rows),
    performance_grade: 'ABCDF'[[90, 80, 70, 60, 0].findIndex((least) => score(rows) >= least)],
    performance_rank: 1 + scores.filter((other) => other > score(rows)).length,
  }));
  const graded = (grade: string) => ranking.rows.filter((row) => row.performance_grade.toLowerCase() === grade).length;

  return {
    realtime_metrics: rollUp(readings, ['field_id'], (rows) => realtime(rows, asOf)),
    hourly_aggregations: hourly,
    alert_summary: rollUp(readings, ['field_id'], (rows) => {
      const counts = perMeasure((name, short) => ({
        [`invalid_${short}_count`]: rows.length - validCount(rows, name),
      }));
      const rate = sum(Object.values(counts)) / (3 * rows.length);
      const status = rate > 0.2 ? 'HIGH' : rate > 0.05 ? 'MEDIUM' : 'LOW';
      return { ...counts, total_readings: rows.length, invalid_rate: rate, alert_status: status };
    }),
    field_performance_ranking: ranking,
    dashboard_overview: rollUp(ranking.rows, [], (rows) => ({
      total_fields: rows.length,
      ...Object.fromEntries([...'abcdf'].map((grade) => [`grade_${grade}_fields`, graded(grade)])),
      avg_validity_score: mean(scores),
      ...perMeasure((_, short) => ({ [`avg_${short}_valid_rate`]: mean(column(rows, `${short}_valid_rate`)) })),
    })),
    field_anomalies: { key: ['field_id', 'hour_start', 'measure'], rows: anomalies(hourly.rows) },
    weather_daily: rollUp(byLocalDay(weather), ['location', 'date'], (rows) => ({
      avg_temperature: mean(rows.map((row) => within(row.temp_c, -50, 60))),
      std_humidity: deviation(rows.map((row) => within(row.humidity, 0, 100))),
      max_wind_kph: max(column(rows, 'wind_kph')),
      min_uv: min(column(rows, 'uv')),
      readings_count: rows.length,
    })),
    satellite_coverage: rollUp(byLocalDay(images), ['date'], (rows) => ({ images_count: rows.length })),
  };
}
