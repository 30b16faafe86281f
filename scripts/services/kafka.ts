import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installProgram, prepareOnce } from './install.ts';
import { downloadJars } from './maven.ts';
import { run, startDaemon } from './processes.ts';
import type { Service } from './service.ts';

const JARS = ['org.apache.kafka:kafka_2.13:4.4.0', 'org.slf4j:slf4j-simple:2.0.17', 'org.slf4j:slf4j-api:2.0.17'];
const CLUSTER_ID = 'ZXRsLXRlc3QtY2x1c3Rlcg';
const USER = 'etl';
const PASSWORD = 'broker-secret';

export interface BrokerPorts {
  readonly plain: number;
  readonly controller: number;
  /** TLS with SASL. */
  readonly sasl: number;
  /** TLS with a client certificate. */
  readonly tls: number;
}

/** One self-signed certificate serves the broker, its clients and their trust in each other. */
function makeCertificate(folder: string): void {
  const subject = ['-subj', '/CN=etl-test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const files = ['-keyout', 'key.pem', '-out', 'cert.pem'];
  run('openssl', ['req', '-x509', '-nodes', '-newkey', 'rsa:2048', '-days', '3650', ...subject, ...files], folder);
  const parts = ['key.pem', 'cert.pem'].map((name) => readFileSync(join(folder, name), 'utf8'));
  writeFileSync(join(folder, 'server.pem'), parts.join(''));
}

function properties(folder: string, ports: BrokerPorts): string {
  const listeners = { PLAINTEXT: ports.plain, CONTROLLER: ports.controller, SASL_SSL: ports.sasl, SSL: ports.tls };
  const scram = 'org.apache.kafka.common.security.scram.ScramLoginModule required;';
  return `process.roles=broker,controller
node.id=1
controller.quorum.voters=1@127.0.0.1:${ports.controller}
controller.listener.names=CONTROLLER
listeners=${Object.entries(listeners).map(([name, port]) => `${name}://127.0.0.1:${port}`)}
listener.security.protocol.map=CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,SSL:SSL
log.dirs=${join(folder, 'data')}
offsets.topic.replication.factor=1
offsets.topic.num.partitions=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
transaction.state.log.num.partitions=1
group.initial.rebalance.delay.ms=0
auto.create.topics.enable=false
log.cleaner.backoff.ms=500
log.cleaner.dedupe.buffer.size=8388608
log.segment.delete.delay.ms=1000
sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512
listener.name.sasl_ssl.plain.sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required user_${USER}="${PASSWORD}";
listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config=${scram}
listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config=${scram}
listener.name.ssl.ssl.client.auth=required
ssl.keystore.type=PEM
ssl.keystore.location=${join(folder, 'server.pem')}
ssl.truststore.type=PEM
ssl.truststore.location=${join(folder, 'cert.pem')}
`;
}

/** Starts a broker whose files are all in `folder`, with the topics that it had there before. */
export async function startBroker(folder: string, jars: string, ports: BrokerPorts): Promise<void> {
  const config = join(folder, 'server.properties');
  const java = ['-Xmx512m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-cp', join(jars, '*')];
  writeFileSync(config, properties(folder, ports));
  if (!existsSync(join(folder, 'data', 'meta.properties'))) {
    makeCertificate(folder);
    const users = [256, 512].flatMap((bits) => [
      '--add-scram',
      `SCRAM-SHA-${bits}=[name=${USER},password=${PASSWORD}]`,
    ]);
    run('java', [...java, 'kafka.tools.StorageTool', 'format', '-t', CLUSTER_ID, '-c', config, ...users]);
  }
  await startDaemon(folder, {
    program: 'java',
    args: [...java, 'kafka.Kafka', config],
    isReady: (log) => log.includes('Kafka Server started'),
  });
}

export const kafka: Service = {
  name: 'kafka',
  async start(folder) {
    const jars = join(folder, 'jars');
    const ports = { plain: 29092, controller: 29093, sasl: 29096, tls: 29097 };
    installProgram('java', 'default-jre-headless');
    prepareOnce(jars, JARS.join(' '), () => downloadJars(jars, JARS));
    await startBroker(folder, jars, ports);
    return {
      ETL_TEST_KAFKA_BROKERS: `127.0.0.1:${ports.plain}`,
      ETL_TEST_KAFKA_SASL_URL: `kafka://${USER}:${PASSWORD}@127.0.0.1:${ports.sasl}`,
      ETL_TEST_KAFKA_TLS_BROKERS: `127.0.0.1:${ports.tls}`,
      ETL_TEST_KAFKA_CERT: join(folder, 'cert.pem'),
      ETL_TEST_KAFKA_KEY: join(folder, 'key.pem'),
      // For tests that stop a broker, and so start their own.
      ETL_TEST_KAFKA_JARS: jars,
    };
  },
};
