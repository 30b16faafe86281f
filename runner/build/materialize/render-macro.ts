import type { JsonObject } from '../../core/json.ts';
import type { Job } from './job.ts';

/** Renders a template in the node's context, so that a project's own version of a macro counts. */
export async function renderFor({ session, node, warehouse }: Job, text: string, extra?: JsonObject): Promise<string> {
  return (await session.renderer.renderCode({ ...node.at, text }, node, { warehouse, extra })).sql.trim();
}
