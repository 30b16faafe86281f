/** A length of time, to the precision that matters for an age: `45 s`, `12 min`, `3.5 h`, `9 days`. */
export function roughTime(seconds: number): string {
  if (seconds < 60) return `${Math.round(seconds)} s`;
  if (seconds < 3600) return `${Math.round(seconds / 60)} min`;
  return seconds < 48 * 3600 ? `${Math.round(seconds / 360) / 10} h` : `${Math.round(seconds / 86_400)} days`;
}

export function ago(seconds: number): string {
  return seconds <= -1 ? `${roughTime(-seconds)} ahead` : `${roughTime(Math.max(0, seconds))} ago`;
}
