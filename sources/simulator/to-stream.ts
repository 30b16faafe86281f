import { setTimeout as sleep } from 'node:timers/promises';
import type { Destination } from '../../runner/ingest/replay/destination.ts';
import { kafkaOutlet } from '../../runner/ingest/replay/kafka-outlet.ts';
import { type Outgoing, type Outlet, play } from '../../runner/ingest/replay/outlet.ts';
import { type TcpOutletOptions, tcpOutlet } from '../../runner/ingest/replay/tcp-outlet.ts';
import { lineOf } from './datasets.ts';
import type { Arrival, Dataset, Scenario } from './scenario.ts';

export interface StreamOptions extends TcpOutletOptions {
  readonly rate?: number | undefined;
  /** Each record waits for the clock to reach its time of arrival. */
  readonly isLive?: boolean | undefined;
}

function messageFor(dataset: Dataset, { key, record }: Arrival): Outgoing {
  return { key, value: Buffer.from(lineOf(dataset, record)) };
}

function* messagesOf(dataset: Dataset, scenario: Scenario): Generator<Outgoing> {
  for (const arrival of dataset.arrivals(scenario)) yield messageFor(dataset, arrival);
}

async function playLive(dataset: Dataset, scenario: Scenario, outlet: Outlet): Promise<number> {
  let count = 0;
  for (const arrival of dataset.arrivals(scenario)) {
    // A timer holds no more than 24 days.
    while (arrival.at > Date.now()) await sleep(Math.min(arrival.at - Date.now(), 2 ** 30));
    await outlet.send([messageFor(dataset, arrival)]);
    count++;
  }
  return count;
}

/** Sends a dataset to a TCP address, or to the destination's topic or else its own. Gives the number of records. */
export async function sendStream(
  dataset: Dataset,
  scenario: Scenario,
  destination: Destination,
  options: StreamOptions,
): Promise<number> {
  const ownTopic = dataset.stream?.kind === 'kafka' ? dataset.stream.topic : dataset.name;
  const outlet =
    destination.kind === 'kafka'
      ? await kafkaOutlet(destination.settings, destination.topic ?? ownTopic, options.say)
      : await tcpOutlet(destination.address, options);
  const sending = options.isLive
    ? playLive(dataset, scenario, outlet)
    : play(messagesOf(dataset, scenario), outlet, options);
  return sending.finally(() => outlet.close());
}
