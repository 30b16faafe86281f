import type { Location } from '../core/errors.ts';
import type { Code } from '../project/manifest.ts';

export interface NamedBlock {
  readonly name: string;
  /** The opening tag. */
  readonly at: Location;
  /** What stands between the tags, not rendered. */
  readonly body: Code;
}

/** The `{% docs name %}` or `{% snapshot name %}` blocks of a file. */
export function extractBlocks(_code: Code, _tag: 'docs' | 'snapshot'): NamedBlock[] {
  return [];
}
