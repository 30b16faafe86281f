import { join } from 'node:path';
import { installPackages, prepareOnce } from './install.ts';
import { run } from './processes.ts';
import type { Service } from './service.ts';
import { locationOptions, startSqlServer } from './sql-server.ts';

export const mariadb: Service = {
  name: 'mariadb',
  async start(folder) {
    installPackages('mariadb-server');
    prepareOnce(join(folder, 'data'), 'mariadb', () => {
      const options = ['--auth-root-authentication-method=normal', '--skip-test-db', '--skip-name-resolve'];
      run('mariadb-install-db', [...locationOptions(folder), ...options]);
    });
    // It keeps its default of Latin-1 and is far from UTC, so that tests show any reliance on a server's settings.
    const options = ['--skip-name-resolve', '--default-time-zone=+05:45', '--debug-no-sync'];
    return { ETL_TEST_MARIADB_URL: await startSqlServer(folder, '/usr/sbin/mariadbd', 33306, options) };
  },
};
