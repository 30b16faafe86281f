import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeOutput } from '../build/artifacts.ts';
import type { Project } from '../build/project.ts';
import type { DashboardView, NodeView, Snapshot } from './api.ts';
import { dashboardView } from './dashboards/dashboard.ts';
import { ASSET_TYPES, BUNDLED_ASSETS, SNAPSHOT_FILE } from './http/assets.ts';
import { projectView } from './pages/catalog.ts';
import type { Look } from './pages/look.ts';
import { nodeView } from './pages/node.ts';
import { Pages } from './pages/pages.ts';

export interface Site {
  readonly nodes: number;
  readonly dashboards: number;
  /** What the pages show as an error. */
  readonly problems: readonly string[];
  readonly compiledSql: ReadonlyMap<string, string>;
}

async function collect(look: Look): Promise<Site & Pick<Snapshot, 'answers'>> {
  const { manifest } = look.session;
  const project = await projectView(look);
  const nodes = new Map<string, NodeView>();
  const compiledSql = new Map<string, string>();
  for (const node of project.nodes.flatMap(({ id }) => manifest.nodes[id] ?? [])) {
    const view = await nodeView(look, node);
    nodes.set(`nodes/${encodeURIComponent(node.id)}`, view);
    if (view.compiledSql) compiledSql.set(node.id, view.compiledSql);
  }
  const dashboards = new Map<string, DashboardView>();
  for (const dashboard of look.showsData ? manifest.dashboards : []) {
    const view = await dashboardView(look, dashboard, new URLSearchParams());
    dashboards.set(`dashboards/${dashboard.name}`, { ...view, filters: [] });
  }
  const failedCharts = [...dashboards.values()]
    .flatMap(({ charts }) => charts)
    .flatMap(({ content }) => (content.kind === 'error' ? [content.message] : []));
  return {
    answers: {
      project: look.showsData ? project : { ...project, dashboards: [] },
      ...Object.fromEntries([...nodes, ...dashboards]),
    },
    compiledSql,
    nodes: nodes.size,
    dashboards: dashboards.size,
    problems: [...[...nodes.values(), ...dashboards.values()].flatMap(({ problems }) => problems), ...failedCharts],
  };
}

/** Writes the catalog and the dashboards as they stand, as files that need no server. */
export async function writeSite(project: Project, folder: string, showsData: boolean): Promise<Site> {
  const { answers, ...site } = await new Pages(() => project, showsData).look(collect);
  const snapshot: Snapshot = { generatedAt: new Date().toISOString(), answers };
  for (const name of Object.keys(ASSET_TYPES)) {
    // A page opened from a file may load scripts, but may not fetch JSON.
    const text =
      name === SNAPSHOT_FILE
        ? `window.etlSnapshot = JSON.parse(${JSON.stringify(JSON.stringify(snapshot))});\n`
        : readFileSync(join(BUNDLED_ASSETS, name), 'utf8');
    writeOutput(join(folder, name), text);
  }
  return site;
}
