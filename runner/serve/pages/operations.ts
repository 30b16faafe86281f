import { hasFreshnessLimit } from '../../build/monitor/freshness.ts';
import { stateRows } from '../../build/monitor/source-status.ts';
import { statusOf } from '../../build/monitor/status.ts';
import { labelOf, type Project } from '../../build/project.ts';
import { redact } from '../../core/secrets.ts';
import { REJECTS_TABLE } from '../../state/ingest-tables.ts';
import { RESULTS_TABLE, RUNS_TABLE } from '../../state/schema.ts';
import type { RejectsView, ResultView, RunSummary, SourceView } from '../api.ts';
import { humanized } from '../dashboards/labels.ts';
import { type Look, rowsOf } from './look.ts';

const REJECTS_SHOWN = 100;

export async function sourceViews(project: Project): Promise<SourceView[]> {
  const ids = Object.values(project.manifest.nodes).flatMap(({ id, kind }) => (kind === 'source' ? [id] : []));
  const { sources } = await statusOf(project, new Set(ids));
  return sources.map(({ source, rows, rowsLastHour, rejects, lastLoad, freshness, lag, problem }) => ({
    ...{ id: source.id, name: labelOf(source), rows, rowsLastHour, rejects, lastLoad },
    newest: freshness?.newest,
    freshness: hasFreshnessLimit(source) ? freshness?.status : undefined,
    lag: lag?.kind === 'known' ? lag.messages : undefined,
    problem: redact(problem ?? (lag?.kind === 'unknown' ? lag.reason : '')) || undefined,
  }));
}

export async function runSummaries({ session, connection }: Look): Promise<RunSummary[]> {
  const results = connection.dialect.relation(session.store.table(RESULTS_TABLE.name));
  const rows = await stateRows(
    session,
    connection,
    RUNS_TABLE,
    (runs) => `select runs.*, built, passed, failed from ${runs} as runs left join (
        select run_id,
          count(case when status = 'success' then 1 end) as built,
          count(case when status = 'pass' then 1 end) as passed,
          count(case when status in ('fail', 'error') then 1 end) as failed
        from ${results} group by run_id
      ) as counts on counts.run_id = runs.run_id order by started_at desc`,
  );
  return rows.map((row) => ({
    id: String(row.run_id),
    command: String(row.command),
    status: String(row.status),
    startedAt: String(row.started_at),
    seconds: Number(row.seconds),
    built: Number(row.built),
    passed: Number(row.passed),
    failed: Number(row.failed),
  }));
}

/** Undefined for a run that the history does not hold. */
export async function resultViews({ session, connection }: Look, runId: string): Promise<ResultView[] | undefined> {
  if (!session.store.has(RESULTS_TABLE.name)) return undefined;
  const { rows } = await connection.query(
    `select node_id, status, summary, coalesce(error, reason), started_at, seconds
     from ${connection.dialect.relation(session.store.table(RESULTS_TABLE.name))} where run_id = ? order by started_at`,
    [runId],
  );
  if (rows.length === 0) return undefined;
  return rows.map(([id, status, summary, detail, startedAt, seconds]) => {
    const node = session.manifest.nodes[String(id)];
    return {
      id: String(id),
      name: node ? labelOf(node) : String(id),
      status: String(status),
      summary: String(summary),
      detail: detail === null ? undefined : String(detail),
      startedAt: String(startedAt),
      seconds: Number(seconds),
    };
  });
}

export async function rejectsView({ session, connection }: Look, source: string | null): Promise<RejectsView> {
  if (!session.store.has(REJECTS_TABLE.name)) return { counts: [], latest: { columns: [], rows: [] } };
  const { relation, quote } = connection.dialect;
  const table = relation(session.store.table(REJECTS_TABLE.name));
  const counts = await connection.query(`select source, count(*) from ${table} group by source order by source`);
  const columns = ['rejected_at', 'source', 'origin', 'position', 'reason'].map(quote);
  const latest = await connection.query(
    `select ${columns}, left(${quote('text')}, 500) as record from ${table} ${source ? 'where source = ?' : ''}
     order by load_id desc, ${quote('sequence')} desc limit ${REJECTS_SHOWN}`,
    source ? [source] : undefined,
  );
  return {
    counts: counts.rows.map(([name, total]) => ({ source: String(name), total: Number(total) })),
    latest: {
      columns: latest.columns.map(({ name, kind }) => ({
        label: humanized(name),
        kind,
        format: kind === 'timestamp' ? undefined : 'plain',
      })),
      rows: rowsOf(latest).rows,
    },
  };
}
