import { expect, it } from 'vitest';
import { Problems } from './problems.ts';
import { nextTurn } from './timetable.ts';

const during = { ids: new Set<string>(), asked: new Set<string>() };

it('doubles the wait after each failed retry, up to five minutes, and starts anew after a success', () => {
  const problems = new Problems();
  const waits = [];
  for (let now = 0; waits.length < 10; now = problems.all()[0].retryAt) {
    problems.fail('a', 'a', 'broken', during, now);
    // A scheduled run that fails in between changes nothing.
    problems.fail('a', 'a', 'broken', during, now + 1);
    waits.push((problems.all()[0].retryAt - now) / 1000);
  }
  expect(waits).toEqual([2, 4, 8, 16, 32, 64, 128, 256, 300, 300]);
  problems.record([{ id: 'a', status: 'success' }], during, 0);
  problems.fail('a', 'a', 'broken', during, 0);
  expect(problems.all()[0].retryAt).toBe(2000);
});

it('keeps a problem open, and waiting, when its retry is held back by another', () => {
  const problems = new Problems();
  problems.fail('a', 'a', 'broken', during, 0);
  expect(problems.changes().began).toHaveLength(1);
  problems.record([{ id: 'a', status: 'skipped' }], during, 2000, 2500);
  problems.postpone(2000, 2500);
  expect(problems.all()[0].retryAt).toBe(6500);
  expect(problems.changes()).toEqual({ began: [], ended: [] });
});

it('takes only its own retry as proof that an operation works again', () => {
  const problems = new Problems();
  problems.record([{ id: 'operation.shop.lake', name: 'lake', status: 'error', error: 'down' }], during, 0, 0);
  problems.record([], during, 1000, 1000);
  expect(problems.all()).toHaveLength(1);
  problems.record([], during, 2000, 2000);
  expect(problems.all()).toEqual([]);
});

it('puts turns on the clock', () => {
  const next = (seconds: number) => new Date(nextTurn(seconds, Date.parse('2025-01-31T10:05:00Z'))).toISOString();
  expect([30, 300, 86_400].map(next)).toEqual([
    '2025-01-31T10:05:30.000Z',
    '2025-01-31T10:10:00.000Z',
    '2025-02-01T00:00:00.000Z',
  ]);
});
