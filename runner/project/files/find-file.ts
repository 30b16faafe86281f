import { readdirSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { UsageError } from '../../core/errors.ts';

/** How messages name a file: from the project, or in full when it lies far from there. */
export function shownPath(root: string, file: string): string {
  const path = relative(root, file);
  return (isAbsolute(path) || path.startsWith(`..${sep}..`) ? file : path).replaceAll(sep, '/');
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** The first of these YAML files that the folder has, as .yml or .yaml and in any letter case. */
export function findYaml(folder: string, ...stems: string[]): string | undefined {
  const names = namesIn(folder);
  for (const stem of stems) {
    const [name, other] = names.filter((each) => [`${stem}.yml`, `${stem}.yaml`].includes(each.toLowerCase())).sort();
    if (name && other)
      throw new UsageError(`${other} is here too; keep one of the two`, { at: { path: name, line: 1 } });
    if (name) return join(folder, name);
  }
  return undefined;
}
