import { UsageError } from '../../core/errors.ts';
import { didYouMean } from '../../core/suggest.ts';
import { listed } from '../../core/text.ts';
import { extractBlocks } from '../../template/blocks.ts';
import type { ProjectFile } from '../files/list-files.ts';
import type { PackageFiles } from '../files/package-files.ts';
import { readText } from '../files/read-text.ts';
import { Findings, type Warning } from '../findings.ts';
import type { Code } from '../manifest.ts';
import type { ParseCache } from '../parse-cache.ts';
import type { Dashboard } from '../schema/dashboards.ts';
import { misspeltAs } from '../yaml/validate.ts';
import { configFor, type ParseContext, type Parsed } from './context.ts';
import { type FileNode, parseFileNode } from './file-nodes.ts';
import type { FileKind, Patch } from './patches.ts';
import { type Properties, parseProperties } from './properties-file.ts';

export interface PackageParser {
  readonly context: ParseContext;
  readonly files: PackageFiles;
}

export interface ParsedFiles {
  readonly parsed: readonly Parsed[];
  readonly groups: ReadonlySet<string>;
  readonly dashboards: readonly Dashboard[];
}

/** A patch, and the package that it came from. */
interface Offer {
  readonly patch: Patch;
  readonly context: ParseContext;
}

export function codeOf({ absolute, path }: ProjectFile): Code {
  return { path, line: 1, text: readText(absolute, path) };
}

function fileNodes({ models, seeds, snapshots, analyses, tests }: PackageFiles): FileNode[] {
  const whole =
    (kind: FileKind) =>
    (file: ProjectFile): FileNode => {
      const at = { path: file.path, line: 1 };
      return {
        kind,
        stem: file.stem,
        folders: file.folders,
        at,
        code: kind === 'seed' ? { ...at, text: '' } : codeOf(file),
      };
    };
  const blocks = snapshots.flatMap((file) =>
    extractBlocks(codeOf(file), 'snapshot').map(
      ({ name, at, body }): FileNode => ({
        kind: 'snapshot',
        stem: name,
        folders: [...file.folders, file.stem],
        at,
        code: body,
      }),
    ),
  );
  return [
    ...seeds.map(whole('seed')),
    ...models.map(whole('model')),
    ...blocks,
    ...analyses.map(whole('analysis')),
    ...tests.map(whole('test')),
  ];
}

function yamlSnapshots({ patches }: Properties, { folders }: ProjectFile): FileNode[] {
  return patches
    .filter(({ kind, relation }) => kind === 'snapshot' && relation)
    .map(({ name, at, relation }) => ({
      kind: 'snapshot',
      stem: name,
      folders,
      at,
      code: { ...at, text: `select * from {{ ${relation} }}` },
    }));
}

function reportStray({ patch, context: { findings } }: Offer, undescribed: readonly FileNode[]): void {
  const [stem = patch.name] = patch.stems ?? [];
  const stems = undescribed.filter(({ kind }) => kind === patch.kind).map((file) => file.stem);
  const message = `there is no ${patch.kind} \`${stem}\` for this to describe${didYouMean(stem, stems)}`;
  if (misspeltAs(stem, stems)) findings.doubt(message, patch.at);
  else findings.warn(message, patch.at);
}

/** Pairs each patch with its file: in its own package, or else in any. */
function matchPatches(
  offers: readonly Offer[],
  files: ReadonlyMap<FileNode, ParseContext>,
  python: ReadonlySet<string>,
): Map<FileNode, Offer> {
  const byStem = new Map<string, FileNode[]>();
  for (const file of files.keys()) byStem.set(file.stem, [...(byStem.get(file.stem) ?? []), file]);
  const matched = new Map<FileNode, Offer>();
  const strays: Offer[] = [];
  for (const offer of offers) {
    const { patch, context } = offer;
    const named = (patch.stems ?? [patch.name]).flatMap((stem) => byStem.get(stem) ?? []);
    const alike = named.filter(({ kind }) => kind === patch.kind);
    const own = alike.filter((file) => files.get(file) === context);
    for (const file of own.length > 0 ? own.filter(({ stem }) => stem === own[0]?.stem) : alike.slice(0, 1)) {
      const first = matched.get(file)?.patch.at;
      if (first)
        throw new UsageError(`\`${patch.name}\` is already described, at ${first.path}:${first.line}`, {
          at: patch.at,
        });
      matched.set(file, offer);
    }
    if (alike.length > 0 || python.has(patch.name)) continue;
    const other = named[0]?.kind;
    if (other)
      context.findings.doubt(`\`${patch.name}\` is a ${other}, but it is described as a ${patch.kind}`, patch.at);
    else strays.push(offer);
  }
  for (const stray of strays)
    reportStray(
      stray,
      [...files.keys()].filter((file) => !matched.has(file)),
    );
  return matched;
}

/** Python models count as disabled, so that their tests drop out and a `ref` to one can say why it fails. */
function pythonModels(parsers: readonly PackageParser[], warnings: Warning[]): Parsed[] {
  const models = parsers.flatMap(({ context, files }) =>
    files.python
      .filter((file) => /^def\s+model\s*\(/m.test(codeOf(file).text))
      .map(({ stem: name, folders, path }) => {
        const packageName = context.owner.name;
        const fqn = [packageName, ...folders, name];
        const isPython = configFor(context, 'model', fqn, []).values.enabled !== false;
        return {
          kind: 'model',
          id: `model.${packageName}.${name}`,
          name,
          packageName,
          at: { path, line: 1 },
          fqn,
          isPython,
        } as const;
      }),
  );
  const enabled = models.filter(({ isPython }) => isPython);
  const names = listed(
    enabled.map(({ name }) => name),
    10,
  );
  if (enabled[0])
    warnings.push({ message: `Python models are not supported, so these are not built: ${names}`, at: enabled[0].at });
  return models.map((disabled) => ({ disabled }));
}

function reportUnsupported(found: Properties['unsupported'], warnings: Warning[]): void {
  const subjects = {
    'the semantic layer (semantic models, metrics and saved queries) is': found.filter(
      ({ section }) => section !== 'functions',
    ),
    'user-defined functions are': found.filter(({ section }) => section === 'functions'),
  };
  for (const [subject, places] of Object.entries(subjects)) {
    const paths = listed([...new Set(places.map(({ at }) => at.path))]);
    if (places[0]) warnings.push({ message: `${subject} not supported, and left out: see ${paths}`, at: places[0].at });
  }
}

/** Every node of every package, not yet linked. The root project comes first. */
export function parseFiles(parsers: readonly PackageParser[], cache: ParseCache, warnings: Warning[]): ParsedFiles {
  const cached = <T>(context: ParseContext, inputs: readonly unknown[], parse: (context: ParseContext) => T): T => {
    const { value, found } = cache.get([context.owner.name, ...inputs], () => {
      const findings = new Findings(context.findings.isStrict);
      return { value: parse({ ...context, findings }), found: findings.warnings };
    });
    context.findings.warnings.push(...found);
    return value;
  };
  const files = new Map<FileNode, ParseContext>();
  const offers: Offer[] = [];
  const declared: Properties[] = [];
  for (const { context, files: own } of parsers) {
    for (const node of fileNodes(own)) files.set(node, context);
    for (const file of own.properties) {
      const { text } = codeOf(file);
      const properties = cached(context, [file.path, text], (inner) => parseProperties(inner, file, text));
      declared.push(properties);
      for (const patch of properties.patches) offers.push({ patch, context });
      for (const node of yamlSnapshots(properties, file)) files.set(node, context);
    }
  }
  const python = pythonModels(parsers, warnings);
  reportUnsupported(
    declared.flatMap(({ unsupported }) => unsupported),
    warnings,
  );
  const matched = matchPatches(
    offers,
    files,
    new Set(parsers.flatMap((each) => each.files.python.map(({ stem }) => stem))),
  );
  const parsed = [...files].map(([file, context]) => {
const patch = matched.get(file)?.patch;
return cached(context, [file, patch], (inner) => parseFileNode(inner, file, patch));
  });
  return {
    parsed: [...parsed, ...python, ...declared.flatMap(({ nodes }) => nodes)],
    dashboards: declared.flatMap(({ dashboards }) => dashboards),
    groups: new Set(declared.flatMap(({ groups }) => groups)),
  };
}
