import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import type { Cleanup } from './engines.ts';
import { needs, setting } from './services.ts';

const PRELUDE = `
import json, sys, time
from confluent_kafka import Consumer, Producer, TopicPartition
from confluent_kafka.admin import AdminClient, NewPartitions, NewTopic

brokers, topic = sys.argv[1:3]
admin = AdminClient({'bootstrap.servers': brokers})

def wait_for(partitions):
    for attempt in range(200):
        found = admin.list_topics(timeout=30).topics.get(topic)
        if (len(found.partitions) if found else 0) == partitions:
            return
        time.sleep(0.05)
    raise TimeoutError(topic)

def create(partitions=1, config={}):
    admin.create_topics([NewTopic(topic, partitions, 1, config=config)])[topic].result()
    wait_for(partitions)

def grow(partitions):
    admin.create_partitions([NewPartitions(topic, partitions)])[topic].result()
    wait_for(partitions)

def delete():
    admin.delete_topics([topic])[topic].result()
    wait_for(0)

def delete_before(offset):
    for result in admin.delete_records([TopicPartition(topic, 0, offset)]).values():
        result.result()

def settle(offset):
    '''Waits for the markers of transactions, which the broker writes after it has answered.'''
    reader = Consumer({'bootstrap.servers': brokers, 'group.id': topic, 'isolation.level': 'read_committed'})
    for attempt in range(200):
        if reader.get_watermark_offsets(TopicPartition(topic, 0), timeout=30)[1] >= offset:
            return
        time.sleep(0.05)
    raise TimeoutError(offset)

def producer(config={}):
    return Producer({'bootstrap.servers': brokers, 'enable.idempotence': True, 'retry.backoff.ms': 20, **config})

def transactional(name):
    client = producer({'transactional.id': topic + name})
    client.init_transactions()
    client.begin_transaction()
    return client

def send(ids, client=None, **options):
    client = client or producer()
    for id in ids:
        client.produce(topic, json.dumps({'id': id, 'note': 'reading ' * 8}), **options)
    assert client.flush(60) == 0
`;

/**
 * Runs Python with confluent-kafka, a client that shares no code with ours. `topic` is set, and the functions above
 * work on it. Gives what it printed.
 */
export async function confluent(topic: string, code: string, brokers = setting('ETL_TEST_KAFKA_BROKERS')) {
  const indent = /^\n( *)/.exec(code)?.[1] ?? '';
  const script = PRELUDE + code.replaceAll(`\n${indent}`, '\n');
  const args = ['-c', script, String(brokers), topic];
  return (await promisify(execFile)(String(setting('ETL_TEST_PYTHON')), args, { maxBuffer: 2 ** 26 })).stdout;
}

/** A name for a topic, or the start of several. They are deleted afterwards. */
export function scratchTopic(cleanup: Cleanup = onTestFinished) {
  const name = `t${randomBytes(6).toString('hex')}`;
  cleanup(async () => {
    const { Kafka, logLevel } = (await import('kafkajs')).default;
    await import('../../ingest/kafka/kafkajs.ts');
    const admin = new Kafka({
      brokers: [String(setting('ETL_TEST_KAFKA_BROKERS'))],
      logLevel: logLevel.NOTHING,
    }).admin();
    await admin.connect();
    const topics = (await admin.listTopics()).filter((topic) => topic.startsWith(name));
    await (topics.length > 0 ? admin.deleteTopics({ topics }) : Promise.resolve()).finally(() => admin.disconnect());
  });
  return name;
}

/** The test broker's address, if it and the second client are there. */
export function needsKafka(what: string) {
  return needs('ETL_TEST_PYTHON', what) && needs('ETL_TEST_KAFKA_BROKERS', what);
}
