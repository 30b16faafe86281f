import type { Figure } from './case.ts';
import type { Measured } from './process.ts';

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((left, right) => left - right);
  return ((sorted[sorted.length >> 1] ?? 0) + (sorted[(sorted.length - 1) >> 1] ?? 0)) / 2;
}

export const count = (value: number): string => value.toLocaleString('en-US');

const secondsOf = (runs: readonly Measured[]): number => median(runs.map(({ seconds }) => seconds));
const peakOf = (runs: readonly Measured[]): number => Math.max(...runs.map(({ peakMegabytes }) => peakMegabytes));
const rounded = (value: number): number => Number(value.toPrecision(3));
const verdict = (isMet: boolean): string => (isMet ? 'met' : 'MISSED');

function side(name: string, runs: readonly Measured[]): string {
  const rounds = runs.length === 1 ? '1 round' : `${runs.length} rounds`;
  return `${name} ${rounded(secondsOf(runs))} s, ${count(Math.round(peakOf(runs)))} MB, ${rounds}`;
}

/** Rounds are compared in the pairs that they ran in, or with the baseline's median if it ran fewer. */
export function describeFigure({ name, ours, baseline, baselineName, target, mostMegabytes }: Figure): string {
  const isPaired = ours.length === baseline.length;
  const ratios = ours.map(
    ({ seconds }, round) => seconds / ((isPaired ? baseline[round]?.seconds : undefined) ?? secondsOf(baseline)),
  );
  const ratio = median(ratios);
  const parts = [
    `ratio ${rounded(ratio)} (${rounded(Math.min(...ratios))} to ${rounded(Math.max(...ratios))})`,
    ratio < 1 && `${rounded(1 / ratio)} times as fast`,
    target !== undefined && `at most ${rounded(target)}: ${verdict(ratio <= target)}`,
    mostMegabytes !== undefined && `under ${count(mostMegabytes)} MB: ${verdict(peakOf(ours) < mostMegabytes)}`,
  ];
  return `${name}\n  ${side('etl', ours)}; ${side(baselineName, baseline)}\n  ${parts.filter(Boolean).join('; ')}`;
}
