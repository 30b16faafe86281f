import {
  column,
  groups,
  lastOfEach,
  type Marts,
  MINUTE,
  max,
  mean,
  type Row,
  readRecords,
  rollUp,
  sum,
} from './arithmetic.ts';

/** By the chord between the two points, where the warehouse uses the haversine. */
function distanceKm(from: number[], to: number[]) {
  const [start, end] = [from, to].map((position) => {
    const [lat, lon] = position.map((degrees) => (degrees * Math.PI) / 180);
    return [Math.cos(lat) * Math.cos(lon), Math.cos(lat) * Math.sin(lon), Math.sin(lat)];
  });
  return 2 * 6371 * Math.asin(Math.hypot(...start.map((value, axis) => value - end[axis])) / 2);
}

export function cityMarts(dataDir: string): Marts {
  const [points, gps, traffic, weather, emergency] = ['vehicle', 'gps', 'traffic', 'weather', 'emergency'].map(
    (topic) =>
      lastOfEach(readRecords(dataDir, `city/${topic}_data`), ['id']).map(
        (row): Row => ({ ...row, device_id: row.deviceId }),
      ),
  );
  const between = (rows: Row[], first: Row, last: Row) =>
    rows.filter(({ device_id, ms }) => device_id === first.device_id && ms >= first.ms - 2 * MINUTE && ms <= last.ms);
  const latest = (rows: Row[], point: Row, name: string) => between(rows, point, point).at(-1)?.[name] ?? null;
  const speeds = (rows: Row[]) => ({
    points_count: rows.length,
    avg_speed: mean(column(rows, 'speed')),
    max_speed: max(column(rows, 'speed')),
  });
  for (const route of groups(points, ['device_id'])) {
    for (const [index, point] of route.entries()) {
      const previous = route[index - 1];
      const continues = previous && point.ms - previous.ms <= 30 * MINUTE;
      point.started_at = continues ? previous.started_at : point.timestamp;
      point.leg = continues ? distanceKm(previous.location, point.location) : 0;
      point.weather_condition = latest(weather, point, 'weatherCondition') ?? 'Unknown';
    }
  }
  const incidents = emergency.filter(({ type }) => type !== 'None').map((row) => ({ ...row, incident_type: row.type }));

  return {
    fact_journey_points: rollUp(points, ['device_id', 'timestamp'], ([point]) => ({
      latitude: point.location[0],
      longitude: point.location[1],
      gps_speed: latest(gps, point, 'speed'),
      traffic_at: latest(traffic, point, 'timestamp'),
      temperature: latest(weather, point, 'temperature'),
      incident_type: latest(emergency, point, 'type'),
    })),
    dim_vehicle: rollUp(points, ['device_id'], (rows) => ({
      make: rows.at(-1)?.make,
      fuel_type: rows.at(-1)?.fuelType,
      first_seen_at: rows[0].timestamp,
    })),
    journeys: rollUp(points, ['device_id', 'started_at'], (rows) => ({
      ...speeds(rows),
      ended_at: rows.at(-1)?.timestamp,
      distance_km: sum(column(rows, 'leg')),
      incidents_count: new Set(column(between(incidents, rows[0], rows[rows.length - 1]), 'incidentId')).size,
    })),
    incident_summary: rollUp(lastOfEach(incidents, ['date', 'incidentId']), ['date', 'incident_type'], (rows) => ({
      incidents_count: rows.length,
      active_count: rows.filter(({ status }) => status === 'Active').length,
    })),
    speed_by_weather: rollUp(points, ['weather_condition'], speeds),
  };
}
