import type { JsonObject } from '../core/json.ts';
import type { Manifest } from '../project/manifest.ts';
import type { Matcher } from './methods.ts';

export function byState(_value: string, _manifest: Manifest, _earlier: JsonObject): Matcher {
  throw new Error('not implemented yet');
}
