import { userInfo } from 'node:os';
import { join } from 'node:path';
import { startDaemon } from './processes.ts';

/** The options with which MySQL and MariaDB are both set up and started. */
export function locationOptions(folder: string): string[] {
  return ['--no-defaults', `--user=${userInfo().username}`, `--datadir=${join(folder, 'data')}`];
}

/** Gives the administrator's URL. The server survives a killed client, but not a loss of power. */
export async function startSqlServer(
  folder: string,
  program: string,
  port: number,
  options: readonly string[],
): Promise<string> {
  await startDaemon(folder, {
    program,
    args: [
      ...locationOptions(folder),
      '--bind-address=127.0.0.1',
      `--port=${port}`,
      // Relative to the data folder, since a socket's path may have only about 100 characters.
      '--socket=server.sock',
      '--local-infile=1',
      '--max-connections=500',
      '--innodb-buffer-pool-size=1G',
      '--innodb-flush-log-at-trx-commit=0',
      '--innodb-doublewrite=0',
      '--innodb-flush-method=nosync',
      '--skip-log-bin',
      '--performance-schema=0',
      ...options,
    ],
    isReady: (log) => log.includes('ready for connections'),
  });
  return `mysql://root@127.0.0.1:${port}`;
}
