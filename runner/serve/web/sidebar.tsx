import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { ProjectView, Tone } from '../api.ts';
import { type Live, snapshot } from './data.ts';
import { counted, moment, relative } from './format.ts';
import { href, type Route } from './route.ts';

const ICONS = {
  dashboards: 'M3 13V8M8 13V3M13 13V6',
  catalog: 'M2.5 3.5h11v9h-11zM2.5 6.5h11M6.5 6.5v6',
  lineage: 'M1.5 6.5h4v3h-4zM10.5 2.5h4v3h-4zM10.5 10.5h4v3h-4zM5.5 8H8M10.5 4H8v8h2.5',
  operations: 'M1.5 8h3l2-5 3 10 2-5h3',
  theme: 'M13.5 9.5a5.7 5.7 0 0 1-7-7 5.7 5.7 0 1 0 7 7z',
  menu: 'M2.5 4h11M2.5 8h11M2.5 12h11',
};

function Icon({ name }: { readonly name: keyof typeof ICONS }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

function healthOf({ state, isOffline }: Live): readonly [Tone, string, string] {
  if (isOffline) return ['bad', 'Not connected', 'Trying again'];
  if (!state) return ['neutral', 'Connecting', ''];
  const { running, problems, lastRunAt } = state;
  const detail = running
    ? `Building, ${running.done} of ${running.total}`
    : lastRunAt
      ? `Last run ${relative(lastRunAt)}`
      : '';
  if (problems.length > 0) return ['bad', counted(problems.length, 'problem'), detail];
  return lastRunAt ? ['good', 'Running', detail] : ['neutral', 'First build', detail];
}

interface SidebarProps {
  readonly project: ProjectView | undefined;
  readonly route: Route;
  readonly live: Live;
  readonly isDark: boolean;
  onTheme(): void;
}

export function Sidebar({ project, route, live, isDark, onTheme }: SidebarProps): VNode {
  const [isOpen, setOpen] = useState(false);
  useEffect(() => setOpen(false), [route.page, route.key]);
  const link = (page: keyof typeof ICONS, text: ComponentChildren, key?: string): VNode => (
    <a
      key={key}
      href={href(page, key)}
      aria-current={route.page === page && (!key || route.key === key) ? 'page' : undefined}
    >
      <Icon name={page} />
      {text}
    </a>
  );
  const [tone, health, detail] = healthOf(live);
  return (
    <aside class={isOpen ? 'sidebar open' : 'sidebar'}>
      <div class="brand">
        <img src="icon.svg" alt="" width={28} height={28} />
        <div>
          <strong>{project?.name ?? 'etl'}</strong>
          <small>{project && `target ${project.target}`}</small>
        </div>
        <button type="button" class="quiet" aria-label="Dark theme" aria-pressed={isDark} onClick={onTheme}>
          <Icon name="theme" />
        </button>
        <button
          type="button"
          class={`quiet menu ${tone}`}
          aria-label="Menu"
          aria-expanded={isOpen}
          onClick={() => setOpen(!isOpen)}
        >
          <Icon name="menu" />
        </button>
      </div>
      <nav aria-label="Pages">
        {!!project?.dashboards.length && <h2>Dashboards</h2>}
        {project?.dashboards.map(({ name, title }) => link('dashboards', title, name))}
        <h2>Project</h2>
        {link('catalog', 'Catalog')}
        {link('lineage', 'Lineage')}
        {!snapshot && link('operations', 'Operations')}
      </nav>
      {snapshot ? (
        <div class="health">
          <strong>Snapshot</strong>
          <small>{moment(snapshot.generatedAt.slice(0, 16).concat('Z'))} UTC</small>
        </div>
      ) : (
        <a class={`health ${tone}`} href={href('operations')}>
          <strong>{health}</strong>
          <small>{detail}</small>
        </a>
      )}
    </aside>
  );
}
