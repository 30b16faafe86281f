import { expect, it } from 'vitest';
import { timeTicks } from './time-ticks.ts';

it.each([
  ['2025-01-31T22:10Z', '2025-02-01T01:10Z', false, ['23:00', '1 Feb', '01:00']],
  ['2025-01-31', '2025-02-01', true, ['31 Jan', '1 Feb']],
  ['2024-11-15', '2025-03-02', false, ['Dec 2024', 'Jan 2025', 'Feb 2025', 'Mar 2025']],
  ['1969-06-01', '1973-02-01', true, ['1970', '1971', '1972', '1973']],
])('labels a time axis from %s to %s', (from, to, isDate, labels) => {
  expect([...timeTicks(Date.parse(from), Date.parse(to), 4, isDate).values()]).toEqual(labels);
});
