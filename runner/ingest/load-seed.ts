import { EtlError } from '../core/errors.ts';
import type { RelationName } from '../core/relation.ts';
import type { SeedNode } from '../project/manifest.ts';
import type { IngestContext } from './context.ts';

export async function loadSeed(
  seed: SeedNode,
  _into: RelationName,
  _context: Omit<IngestContext, 'streams'>,
): Promise<number> {
  throw new EtlError('seeds are not available yet', { at: seed.at });
}
