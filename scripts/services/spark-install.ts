import { copyFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installProgram, prepareOnce, pythonEnvironment } from './install.ts';
import { downloadJars } from './maven.ts';
import { run } from './processes.ts';

/** The latest Spark that this Delta supports. */
const SPARK = '4.2.0';
const DELTA = 'io.delta:delta-spark_4.2_2.13:4.4.1';

/** Gives SPARK_HOME: the jars and scripts of the pyspark package, with Delta's jars among them. */
export function installSpark(folder: string): string {
  const home = join(folder, 'home');
  installProgram('java', 'default-jre-headless');
  prepareOnce(home, `${SPARK} ${DELTA}`, () => {
    // Installing the package would pack its 450 MB of jars into a wheel, only to unpack them again.
    const pip = join(pythonEnvironment(join(folder, 'python'), ['wheel']), 'pip');
    const archive = `pyspark-${SPARK}.tar.gz`;
    run(pip, ['download', '--disable-pip-version-check', '--no-deps', `pyspark==${SPARK}`], home);
    const parts = ['jars', 'bin'].map((part) => `pyspark-${SPARK}/deps/${part}`);
    run('tar', ['-xzf', archive, '--strip-components=2', ...parts], home);
    rmSync(join(home, archive));
    writeFileSync(join(home, 'RELEASE'), SPARK);

    const delta = join(folder, 'delta');
    prepareOnce(delta, DELTA, () => downloadJars(delta, [DELTA]));
    for (const jar of readdirSync(delta).filter((name) => /^(delta|unitycatalog)-.*\.jar$/.test(name))) {
      copyFileSync(join(delta, jar), join(home, 'jars', jar));
    }
  });
  return home;
}
