import type { ProjectScope } from '../project/manifest.ts';
import type { Environment } from './environment.ts';
import type { Inspector } from './inspector.ts';
import type { Invocation } from './renderer.ts';

export function createInspector(_scope: ProjectScope, _invocation: Invocation, _environment?: Environment): Inspector {
  throw new Error('not implemented yet');
}
