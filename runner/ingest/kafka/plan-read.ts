import type { StreamCheckpoint } from '../feed.ts';
import { isKafkaError, type KafkaClient, type Topic } from './client.ts';

/** The offsets of one partition that are to be read: from `from` up to, but not including, `to`. */
export interface Range {
  readonly partition: number;
  readonly from: number;
  readonly to: number;
}

export interface ReadPlan {
  readonly topic: Topic;
  readonly ranges: readonly Range[];
  /** Each tells of messages that may be lost. */
  readonly warnings: readonly string[];
}

/** Names a partition in `_origin` and in checkpoints. */
export function originOf(topic: string, partition: number): string {
  return `kafka:${topic}/${partition}`;
}

export function partitionOf(topic: string, checkpoint: StreamCheckpoint): number | undefined {
  const partition = Number(checkpoint.origin.slice(checkpoint.origin.lastIndexOf('/') + 1));
  return checkpoint.origin === originOf(topic, partition) ? partition : undefined;
}

export function gapWarning(topic: string, partition: number, from: number, start: number): string {
  const count = (start - from).toLocaleString('en-US');
  return `DATA LOST: Kafka deleted offsets ${from} to ${start - 1} (a gap of ${count}) of topic ${topic}, partition ${partition}, before they were read. Ingest more often, or raise the topic's retention.`;
}

async function plan(client: KafkaClient, topic: Topic, checkpoints: readonly StreamCheckpoint[]): Promise<ReadPlan> {
  // In this order, each is at least the one before, however the log moves meanwhile.
  const starts = await client.offsets(topic, 'start');
  const stables = await client.offsets(topic, 'stable');
  const ends = await client.offsets(topic, 'end');
  const stored = new Map(
    checkpoints.flatMap((checkpoint) => {
      const partition = partitionOf(topic.name, checkpoint);
      return partition === undefined ? [] : [[partition, checkpoint] as const];
    }),
  );

  // Without ids, the only sign of a new topic is that it ends before the place that was reached.
  const isRecreated = [...stored].some(([partition, { position, detail }]) =>
    detail && topic.id ? detail !== topic.id : position > (ends.get(partition) ?? 0),
  );
  const warnings: string[] = [];
  if (isRecreated) {
    const places = [...stored].map(([partition, { position }]) => `offset ${position} of partition ${partition}`);
    warnings.push(
      `DATA MAY BE LOST: topic ${topic.name} was deleted and recreated. Whatever the old one held from ${places.join(', ')} was never read. The new one is read from its start, and the rows already loaded stay.`,
    );
  }

  const ranges = [...topic.leaders.keys()].map((partition): Range => {
    const [start = 0, stable = 0, end = 0] = [starts, stables, ends].map((offsets) => offsets.get(partition));
    let from = stored.size === 0 ? start : isRecreated ? 0 : (stored.get(partition)?.position ?? 0);
    if (from < start) {
      warnings.push(gapWarning(topic.name, partition, from, start));
      from = start;
    } else if (from > end) {
      warnings.push(
        `DATA MAY BE LOST: topic ${topic.name}, partition ${partition}, was read up to offset ${from} but now ends at ${end}, so the broker has lost part of its log. Reading goes on from ${end}.`,
      );
      from = end;
    }
    return { partition, from, to: Math.max(from, stable) };
  });
  return { topic, ranges, warnings };
}

/** What lies between the checkpoints and the topic's present end. Undefined if there is no such topic. */
export async function planRead(
  client: KafkaClient,
  name: string,
  checkpoints: readonly StreamCheckpoint[],
  signal?: AbortSignal,
): Promise<ReadPlan | undefined> {
  const patience = { seconds: client.settings.connectSeconds, waitsForBroker: false, signal };
  try {
    return await client.retrying(patience, async () => {
      const topic = await client.topic(name).catch((error: unknown) => {
        if (!isKafkaError(error, 'UNKNOWN_TOPIC_OR_PARTITION')) throw error;
      });
      return topic ? plan(client, topic, checkpoints) : undefined;
    });
  } catch (error) {
    throw client.explain(error, name);
  }
}

/** Offsets, so markers and messages that were aborted or compacted away count too. */
export function lagOf({ ranges }: ReadPlan): number {
  return ranges.reduce((sum, { from, to }) => sum + to - from, 0);
}
