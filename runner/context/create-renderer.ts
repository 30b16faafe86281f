import type { Manifest } from '../project/manifest.ts';
import type { Environment } from './environment.ts';
import type { Invocation, Renderer } from './renderer.ts';

export function createRenderer(_manifest: Manifest, _invocation: Invocation, _environment?: Environment): Renderer {
  throw new Error('not implemented yet');
}
