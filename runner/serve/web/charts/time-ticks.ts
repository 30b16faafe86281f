const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const STEPS = [
  ...[1, 5, 15, 30].map((count) => count * SECOND),
  ...[1, 5, 15, 30].map((count) => count * MINUTE),
  ...[1, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14].map((count) => count * DAY),
];
const MONTH_STEPS = [1, 2, 3, 6, 12, 24, 60, 120, 600, 6000];
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

export function dayLabel(time: number): string {
  const date = new Date(time);
  return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

/** At most about `most` round moments in UTC, each with its label. */
export function timeTicks(from: number, to: number, most: number, isDate: boolean): Map<number, string> {
  const ticks = new Map<number, string>();
  const least = Math.max((to - from) / most, isDate ? DAY : 0);
  const step = STEPS.find((each) => each >= least);
  if (step) {
    for (let time = Math.ceil(from / step) * step; time <= to; time += step) {
      const clock = new Date(time).toISOString().slice(11, step < MINUTE ? 19 : 16);
      ticks.set(time, time % DAY === 0 ? dayLabel(time) : clock);
    }
    return ticks;
  }
  const months = MONTH_STEPS.find((each) => each * 31 * DAY >= least) ?? 60_000;
  const first = Math.floor((new Date(from).getUTCFullYear() * 12) / months) * months;
  for (let month = first; ; month += months) {
    const year = Math.floor(month / 12);
    const time = new Date(0).setUTCFullYear(year, month % 12);
    if (!(time <= to)) return ticks;
    if (time >= from) ticks.set(time, months >= 12 ? String(year) : `${MONTHS[month % 12]} ${year}`);
  }
}
