import type { RenderOptions } from '../context/renderer.ts';
import type { Code, Node } from '../project/manifest.ts';
import { complete } from './compile-node.ts';
import { locating } from './locate-error.ts';
import type { Project } from './project.ts';

/** Renders and runs hooks in turn, so that each sees what the one before it did. */
export async function runHooks(
  project: Project,
  hooks: readonly { readonly code: Code }[],
  owner: Node | { readonly packageName: string },
  options: RenderOptions,
): Promise<void> {
  for (const { code } of hooks) {
    const compiled = await complete(project, await project.renderer.renderCode(code, owner, options), [], options);
    if (compiled.body) await locating(compiled, code, () => options.warehouse.query(compiled.body));
  }
}
