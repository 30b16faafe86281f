import type { Connection } from '../../adapters/adapter.ts';
import { digest } from '../../core/hash.ts';
import type { Table } from '../../core/table.ts';
import { counted } from '../../core/text.ts';
import type { RelationNode, TestNode } from '../../project/manifest.ts';
import { bracket } from '../../sql/fragments.ts';
import { redirect } from '../../sql/rewrite.ts';
import type { TestState } from '../../state/records.ts';
import { type Compiled, compileNode, runnable } from '../compile-node.ts';
import { locateError } from '../locate-error.ts';
import type { Workload } from '../options.ts';
import { changedKeys, inputsOf } from '../plan/inputs.ts';
import { trackedRelations, traitsOf } from '../plan/traits.ts';
import { nodeOf } from '../project.ts';
import { errorVerdict, resultOf, type Verdict } from '../results.ts';
import type { Session } from '../session.ts';
import { templateWarehouse } from '../template-warehouse.ts';
import { isProvenUnique, narrow, type Staging } from './narrow.ts';
import { needsRehearsal, rehearse } from './rehearse.ts';
import { captureFailures, storesFailures } from './store-failures.ts';
import { SAMPLE_ROWS, type TestRun } from './test-run.ts';

type Outcome = Pick<TestState, 'status' | 'failures' | 'sample'>;

async function measure(connection: Connection, { config }: TestNode, sql: string): Promise<Outcome> {
  const { failCalc, warnIf, errorIf, severity } = config;
  const { rows } = await connection.query(
    `select ${failCalc}, ${failCalc} ${warnIf}, ${failCalc} ${errorIf} from (\n${sql}\n) as dbt_internal_test`,
  );
  const [failures, shouldWarn, shouldFail] = (rows[0] ?? []).map(Number);
  const status = shouldFail && severity === 'error' ? 'fail' : shouldWarn ? 'warn' : 'pass';
  const sample: Table | undefined =
    status === 'pass'
      ? undefined
      : await connection.query(`select * from ${bracket(sql)} as etl_failures limit ${SAMPLE_ROWS}`);
  return { status, failures: failures ?? 0, sample };
}

function verdictOf({ status, failures, sample }: Outcome, { warnError }: Workload): Verdict {
  const summary = failures === 0 && status === 'pass' ? 'passed' : counted(failures, 'failing row');
  return { status: status === 'warn' && warnError ? 'fail' : status, summary, failures, sample };
}

/** A test's record, if it still stands for this SQL and these versions. */
export function standingRecord(session: Session, test: TestNode, fingerprint: string): TestState | undefined {
  const record = session.store.test(test.id);
  return record?.fingerprint === fingerprint && (record.status === 'pass' || record.status === 'warn')
    ? record
    : undefined;
}

export function testFingerprint(test: TestNode, sql: string, stores: boolean): string {
  const { severity, failCalc, warnIf, errorIf, limit, storeFailuresAs } = test.config;
  return digest([sql, severity, failCalc, warnIf, errorIf, limit, stores && (storeFailuresAs ?? true)]);
}

export async function runDataTest(
  session: Session,
  connection: Connection,
  workload: Workload,
  test: TestNode,
  staging: Staging,
): Promise<TestRun> {
  const { dialect } = connection;
  const { config } = test;
  const startedAt = Date.now();
  const ranAt = session.invocation.startedAt.toISOString();
  const staged = (staging.isInPlace ? [] : [...staging.changes]).map(([id, { candidate, kind }]) => ({
    from: (nodeOf(session, id) as RelationNode).relation,
    to: candidate,
    kind,
  }));
  let compiled: Compiled | undefined;
  try {
    compiled = await compileNode(session, test, { warehouse: templateWarehouse(session, connection, { staged }) });
    const whole = runnable(session, compiled);
    if (!test.generic?.isBuiltin && needsRehearsal(session, whole, staging))
      return await rehearse(session, connection, staging, (each) =>
        runDataTest(session, connection, workload, test, each),
      );
    workload.compiledSql.set(test.id, whole);
    const published =
      config.limit === undefined ? whole : `select * from (\n${whole}\n) as etl_limited limit ${config.limit}`;
    const stores = storesFailures(test, workload);
    const fingerprint = testFingerprint(test, whole, stores);
    const inputs = inputsOf(session, compiled.reads, staging.overlay);

    // `etl test` is how one checks for oneself, so it takes no earlier result on trust.
    const isTrusting =
      session.command !== 'test' &&
      !inputs.untracked &&
      !compiled.ranQueries &&
      (!stores || !!session.catalog.kindOf(test.relation));
    const record = isTrusting ? standingRecord(session, test, fingerprint) : undefined;
    const changed = record ? changedKeys(record.inputs, inputs.versions) : [];
    if (record && changed.length === 0)
      return { result: resultOf(test, startedAt, { ...verdictOf(record, workload), isRemembered: true }) };

    const traits = await traitsOf(session, whole, trackedRelations(compiled.reads));
    const tested = redirect(published, dialect, staged);
    const countsRows = config.failCalc === 'count(*)';
    let outcome: Outcome | undefined;
    if (countsRows && !stores && isProvenUnique(test, staging)) outcome = { status: 'pass', failures: 0 };
    else if (countsRows && record?.failures === 0 && !staging.isInPlace && changed.every((key) => !key.includes('#'))) {
      const narrowed = await narrow({
        session,
        connection,
        test,
        staging,
        reads: compiled.reads,
        since: record.inputs,
        isRowWise: traits.isRowWise,
      });
      const sql = narrowed && redirect(whole, dialect, [...narrowed, ...staged]);
      if (sql && (await connection.query(`select 1 from ${bracket(sql)} as etl_failures limit 1`)).rows.length === 0)
        outcome = record;
    }
    outcome ??= await measure(connection, test, tested);

    const isRepeatable = !inputs.untracked && !traits.untracked && !compiled.ranQueries && !session.empty;
    const { status, failures, sample } = outcome;
    return {
      result: resultOf(test, startedAt, {
        ...verdictOf(outcome, workload),
        storedIn: stores ? dialect.relation(test.relation) : undefined,
      }),
      state: {
        status,
        failures,
        sample,
        ranAt,
        inputs: inputs.versions,
        fingerprint: isRepeatable ? fingerprint : undefined,
      },
      store:
        stores && outcome !== record
          ? await captureFailures(session, connection, test, { tested, published, isInPlace: staging.isInPlace })
          : undefined,
    };
  } catch (error) {
    session.signal.throwIfAborted();
    const state: TestState = { status: 'error', failures: 0, inputs: {}, ranAt };
    return { result: resultOf(test, startedAt, errorVerdict(locateError(error, compiled, test.at))), state };
  }
}
