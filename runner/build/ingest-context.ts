import type { Connection } from '../adapters/adapter.ts';
import type { IngestContext } from '../ingest/context.ts';
import type { Session } from './session.ts';

export function ingestContext(
  { store, manifest, emit, signal, streams }: Session,
  connection: Connection,
): IngestContext {
  return { connection, store, target: manifest.target, root: manifest.root, emit, signal, streams };
}
