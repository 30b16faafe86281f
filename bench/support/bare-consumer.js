// The baseline for Kafka: a kafkajs consumer that reads a number of messages and discards them.
import kafkajs from 'kafkajs';

const [brokers, topic, count] = process.argv.slice(2);
const kafka = new kafkajs.Kafka({ brokers: [brokers], logLevel: kafkajs.logLevel.NOTHING });
const consumer = kafka.consumer({ groupId: `${topic}-${process.pid}` });
let left = Number(count);
await consumer.connect();
await consumer.subscribe({ topic, fromBeginning: true });
await consumer.run({
  autoCommit: false,
  eachBatch: async ({ batch }) => {
    left -= batch.messages.length;
    // A clean disconnect waits for a last, empty fetch, which would make the baseline look slower than it is.
    if (left <= 0) process.exit(0);
  },
});
