import { EtlError } from '../core/errors.ts';
import type { SourceNode } from '../project/manifest.ts';
import type { IngestContext, IngestOutcome, PendingInput } from './context.ts';

export async function ingestSource(source: SourceNode, _context: IngestContext): Promise<IngestOutcome> {
  throw new EtlError('ingestion is not available yet', { at: source.at });
}

export async function pendingInput(source: SourceNode, _context: IngestContext): Promise<PendingInput> {
  throw new EtlError('ingestion is not available yet', { at: source.at });
}
