import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installProgram } from './install.ts';
import { run } from './processes.ts';

/** Fills a folder with jars, each given as `group:artifact:version`, and with all that they need. */
export function downloadJars(folder: string, jars: readonly string[]): void {
  installProgram('mvn', 'maven');
  const dependencies = jars.map((jar) => {
    const [group, artifact, version] = jar.split(':');
    return `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`;
  });
  const identity = '<groupId>etl</groupId><artifactId>service</artifactId><version>1</version>';
  writeFileSync(
    join(folder, 'pom.xml'),
    `<project><modelVersion>4.0.0</modelVersion>${identity}<dependencies>${dependencies.join('')}</dependencies></project>`,
  );
  run('mvn', ['-B', 'dependency:copy-dependencies', '-DincludeScope=runtime', `-DoutputDirectory=${folder}`], folder);
}
