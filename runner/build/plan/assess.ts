import type { TemplateWarehouse } from '../../context/renderer.ts';
import { listed } from '../../core/text.ts';
import type { RelationState } from '../../state/records.ts';
import { type Compiled, compileNode } from '../compile-node.ts';
import { isPartitioned } from '../project.ts';
import type { Session } from '../session.ts';
import { type BuiltNode, hasHooks, queryFingerprint, seedFingerprint } from './fingerprint.ts';
import { changedKeys, currentState, type Inputs, inputsOf, nameInKey, type Overlay } from './inputs.ts';

export interface Decision {
  /** `incremental` adds to the published table by the node's own strategy; `full` replaces it. */
  readonly kind: 'unchanged' | 'full' | 'incremental';
  readonly reason: string;
  /** What is published is known to be out of date, rather than just not known to be current. */
  readonly isStale: boolean;
}

export interface Assessment {
  readonly decision: Decision;
  /** Rendered as the decision needs it. A seed has none. */
  readonly compiled: Compiled | undefined;
  readonly fingerprint: string;
  readonly inputs: Inputs;
  readonly previous: RelationState | undefined;
}

export interface AssessOptions {
  readonly warehouse: TemplateWarehouse;
  /** `--full-refresh` was given, and this node was asked for by the selection itself. */
  readonly isRefreshAsked?: boolean;
  readonly overlay?: Overlay;
}

const BUILT_IN = new Set(['view', 'table', 'incremental']);

/** Snapshots and dbt's strategies may hold history, so only the user's word replaces them. */
export function keepsHistory(node: BuiltNode): boolean {
  return (
    node.kind === 'snapshot' ||
    (node.kind === 'model' && node.config.materialized === 'incremental' && !isPartitioned(node))
  );
}

export function isView(node: BuiltNode): boolean {
  return node.kind === 'model' && node.config.materialized === 'view';
}

function whyAlwaysRuns(node: BuiltNode, compiled: Compiled | undefined): string | undefined {
  const { skipUnchanged } = node.config;
  if (skipUnchanged !== undefined) return skipUnchanged ? undefined : 'skip_unchanged is false';
  if (node.kind === 'snapshot') return 'snapshots run on every build';
  if (node.kind === 'model' && keepsHistory(node)) return `the ${node.config.strategy} strategy runs on every build`;
  if (node.kind === 'model' && !BUILT_IN.has(node.config.materialized)) {
    return `the ${node.config.materialized} materialization runs on every build`;
  }
  if (hasHooks(node)) return 'it has hooks';
  return compiled?.ranQueries ? 'its template runs queries' : undefined;
}

function whyReplaced(session: Session, node: BuiltNode, { isRefreshAsked }: AssessOptions): string | undefined {
  const existing = session.catalog.kindOf(node.relation);
  const stored = session.store.relation(node.relation);
  if (!existing) return stored ? `its ${stored.kind} was dropped` : 'first build';
  if (stored?.isEmptyBuild) return 'it was built with --empty';
  if (node.kind !== 'snapshot' && (node.config.fullRefresh ?? isRefreshAsked)) return 'full refresh';
  return existing === 'view' && keepsHistory(node) ? 'it was a view' : undefined;
}

function decide(session: Session, node: BuiltNode, found: Omit<Assessment, 'decision'>): Decision {
  const { previous, inputs, compiled } = found;
  const kind = keepsHistory(node) ? 'incremental' : 'full';
  const stale = (reason: string): Decision => ({ kind, reason, isStale: true });
  const always = session.empty ? '--empty' : whyAlwaysRuns(node, compiled);
  const changed = isView(node) ? [] : changedKeys(previous?.inputs ?? {}, inputs.versions);
  const news = `${listed([...new Set(changed.map(nameInKey))])} changed`;

  if (always && kind === 'incremental') return { kind, reason: always, isStale: changed.length > 0 };
  if (!previous) return stale('etl did not build what is there');
  if (!previous.fingerprint)
    return stale(`its last build did not finish${previous.editMark ? ', or a hook or a macro wrote to it' : ''}`);
  if (previous.fingerprint !== found.fingerprint) {
    if (compiled?.usedClock) return { kind, reason: 'it uses the time of the run', isStale: changed.length > 0 };
    return stale(node.kind === 'seed' ? 'its file or config changed' : 'its SQL or config changed');
  }
  if (previous.inputShapes !== inputs.shapes) return stale('the columns of an input changed');
  const unprovable = always ?? inputs.untracked ?? previous.untracked;
  if (unprovable) return { kind, reason: unprovable, isStale: changed.length > 0 };
  if (changed.length === 0) return { kind: 'unchanged', reason: 'nothing changed', isStale: false };
  return { kind: isPartitioned(node) ? 'incremental' : kind, reason: news, isStale: true };
}

/** Renders a node and decides what it needs. It changes nothing, but for what the template itself runs. */
export async function assess(session: Session, node: BuiltNode, options: AssessOptions): Promise<Assessment> {
  const { warehouse, overlay } = options;
  const replaced = whyReplaced(session, node, options);
  const render = (isIncremental: boolean): Promise<Compiled> =>
    compileNode(session, node, { warehouse, isIncremental });

  let compiled: Compiled | undefined;
  let fingerprint: string;
  if (node.kind === 'seed') fingerprint = await seedFingerprint(session, node);
  else {
    // A template may have effects, so one that is going to run anyway is rendered only as it will run.
    compiled = await render(keepsHistory(node) && !replaced && !node.config.skipUnchanged);
    fingerprint = queryFingerprint(session, node, compiled);
  }
  const inputs = inputsOf(session, compiled?.reads ?? [], overlay);
  const found = { compiled, fingerprint, inputs, previous: currentState(session, node.relation) };
  const decision: Decision = replaced
    ? { kind: 'full', reason: replaced, isStale: true }
    : decide(session, node, found);

  const needsBranch = decision.kind === 'incremental' && keepsHistory(node) && node.config.skipUnchanged;
  return {
    ...found,
    decision,
    compiled: needsBranch && compiled?.rendered.askedIsIncremental ? await render(true) : compiled,
  };
}
