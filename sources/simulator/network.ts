import type { JsonObject } from '../../runner/core/json.ts';
import type { Random } from './random.ts';
import { type Arrival, DAY, MINUTE } from './scenario.ts';

const LATE = 0.01;
const DUPLICATED = 0.01;
const CORRECTED = 0.003;
const MOST_IN_TRANSIT = 2000;

/**
 * Delivers readings as an unreliable network does: some late, some twice, and some again with another value if there
 * is a `correct`. Each repeat takes the place of a later reading, which leaves a gap and keeps the number of records.
 */
export function* deliver(
  readings: Iterable<Arrival>,
  random: Random,
  correct?: (record: JsonObject) => JsonObject,
): Generator<Arrival> {
  // Sorted with the next to arrive at the end.
  const inTransit: Arrival[] = [];
  const delay = (reading: Arrival): void => {
    const at = reading.at + Math.floor(MINUTE + random.next() ** 4 * 3 * DAY);
    inTransit.splice(inTransit.findLastIndex((other) => other.at > at) + 1, 0, { ...reading, at });
  };

  let now = 0;
  let repeat: Arrival | undefined;
  for (const reading of readings) {
    now = reading.at;
    while (inTransit.length > MOST_IN_TRANSIT || (inTransit.at(-1)?.at ?? Infinity) <= now) {
      yield { ...(inTransit.pop() as Arrival), at: now };
    }
    if (repeat) {
      delay(repeat);
      repeat = undefined;
      continue;
    }
    const luck = random.next();
    if (luck < LATE) delay(reading);
    else yield reading;
    if (luck > 1 - DUPLICATED) repeat = reading;
    else if (correct && luck > 1 - DUPLICATED - CORRECTED) repeat = { ...reading, record: correct(reading.record) };
  }
  for (const reading of inTransit.reverse()) yield { ...reading, at: now };
}
