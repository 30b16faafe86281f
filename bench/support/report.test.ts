import { expect, test } from 'vitest';
import { describeFigure } from './report.ts';

const runs = (...times) => times.map((seconds) => ({ seconds, peakMegabytes: seconds * 100, stdout: '' }));

test('the ratio is the median over pairs of rounds', () => {
  const figure = { name: 'load', ours: runs(2, 9, 4), baseline: runs(1, 3, 4), baselineName: 'bare', target: 1.5 };
  expect(describeFigure({ ...figure, mostMegabytes: 1000 }).split('\n')).toEqual([
    'load',
    '  etl 4 s, 900 MB, 3 rounds; bare 3 s, 400 MB, 3 rounds',
    '  ratio 2 (1 to 3); at most 1.5: MISSED; under 1,000 MB: met',
  ]);
});

test('a peer that ran fewer rounds says so, and is compared with each of ours', () => {
  const figure = { name: 'compile', ours: runs(1, 2, 4), baseline: runs(20), baselineName: 'peer', target: 0.1 };
  expect(describeFigure(figure).split('\n').slice(1)).toEqual([
    '  etl 2 s, 400 MB, 3 rounds; peer 20 s, 2,000 MB, 1 round',
    '  ratio 0.1 (0.05 to 0.2); 10 times as fast; at most 0.1: met',
  ]);
});
