import type { Plot, Tone } from '../../api.ts';

const LIGHT = {
  series: [
    '#2f6fde',
    '#e8822a',
    '#12a08a',
    '#a155d4',
    '#d6477a',
    '#7c9a1f',
    '#22a7d6',
    '#9a6b45',
    '#c9a500',
    '#64748b',
  ],
  tones: { good: '#1f9d61', warning: '#e0a100', bad: '#d64545', neutral: '#8a94a6' },
  text: '#5b6577',
  grid: '#e9ecf2',
  surface: '#ffffff',
};
const DARK: typeof LIGHT = {
  series: [
    '#6b9bf5',
    '#f5a05a',
    '#3cc7af',
    '#c08af0',
    '#f077a3',
    '#a6c44d',
    '#5ccbf2',
    '#c79a74',
    '#e8cb4a',
    '#94a3b8',
  ],
  tones: { good: '#43c585', warning: '#eebb3f', bad: '#f07575', neutral: '#8a94a6' },
  text: '#9aa4b6',
  grid: '#262c38',
  surface: '#171b23',
};

export type Colours = typeof LIGHT;

export const coloursFor = (isDark: boolean): Colours => (isDark ? DARK : LIGHT);

export function toneColour({ y: { tones = {} } }: Plot, name: string, colours: Colours): string | undefined {
  return Object.hasOwn(tones, name) ? colours.tones[tones[name] as Tone] : undefined;
}

export function seriesColour(plot: Plot, index: number, colours: Colours): string {
  const own = toneColour(plot, plot.series[index]?.name ?? '', colours);
  return own ?? colours.series[index % colours.series.length] ?? colours.text;
}
