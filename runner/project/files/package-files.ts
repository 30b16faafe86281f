import { sourceFolders } from '../folders.ts';
import type { Package } from '../project-file.ts';
import { fileLister, type ProjectFile } from './list-files.ts';

export type PackageFiles = Readonly<
  Record<
    'models' | 'python' | 'seeds' | 'snapshots' | 'analyses' | 'tests' | 'fixtures' | 'macros' | 'properties' | 'docs',
    readonly ProjectFile[]
  >
>;

function having(files: readonly ProjectFile[], ...extensions: string[]): ProjectFile[] {
  const found = files.filter(({ extension }) => extensions.includes(extension));
  return [...new Map(found.map((file) => [file.path, file])).values()];
}

/** A package's files by what they are. */
export function packageFiles(
  { folder, settings, findings }: Package,
  root: string,
  skipped: readonly string[],
): PackageFiles {
  const list = fileLister(folder, root, skipped);
  const folders = sourceFolders(settings);
  const [models, seeds, snapshots] = [list(folders.models), list(folders.seeds), list(folders.snapshots)];
  const [analyses, macros, tests] = [list(folders.analyses), list(folders.macros), list(folders.tests)];
  const testsIn = (name: string): ProjectFile[] => tests.filter(({ folders }) => folders[0] === name);
  const all = [...list(folders.sources), ...models, ...seeds, ...snapshots, ...analyses, ...macros, ...tests];
  for (const { path, extension } of having(seeds, 'xls', 'xlsm', 'ods', 'numbers', 'tsv')) {
    findings.warn(`a .${extension} file is not read as a seed; save it as .csv or .xlsx`, { path, line: 1 });
  }
  // dbt reads only CSV, so its projects may keep the workbook that a seed was exported from.
  const exported = new Set(findings.isStrict ? [] : having(seeds, 'csv').map(({ stem }) => stem));
  return {
    models: having(models, 'sql'),
    python: having(models, 'py'),
    seeds: having(seeds, 'csv', 'xlsx').filter(({ stem, extension }) => extension === 'csv' || !exported.has(stem)),
    snapshots: having(snapshots, 'sql'),
    analyses: having(analyses, 'sql'),
    tests: having(tests, 'sql').filter(({ folders }) => folders[0] !== 'generic' && folders[0] !== 'fixtures'),
    fixtures: having(testsIn('fixtures'), 'csv', 'sql'),
    macros: having([...macros, ...testsIn('generic')], 'sql'),
    properties: having(all, 'yml'),
    docs: having(settings['docs-paths'] ? list(settings['docs-paths']) : all, 'md'),
  };
}
