import { render, type VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { ProjectView, StateView } from '../api.ts';
import { type Live, Revision, snapshot, useAnswer, useLive } from './data.ts';
import { CatalogPage } from './pages/catalog.tsx';
import { DashboardPage } from './pages/dashboard.tsx';
import { LineagePage } from './pages/lineage.tsx';
import { NodePage } from './pages/node.tsx';
import { OperationsPage } from './pages/operations.tsx';
import { href, type Route, useRoute } from './route.ts';
import { Sidebar } from './sidebar.tsx';
import { IsDark, useTheme } from './theme.ts';
import { Awaited, Empty } from './ui/parts.tsx';

interface PageProps {
  readonly route: Route;
  readonly project: ProjectView;
  readonly state: StateView | undefined;
}

function Page({ route, project: { nodes, dashboards }, state }: PageProps): VNode {
  const { page, key, query } = route;
  const dashboard = page === 'dashboards' && dashboards.find(({ name }) => name === key);
  if (dashboard) return <DashboardPage key={key} {...dashboard} query={query} />;
  const node = page === 'catalog' && nodes.find(({ id }) => id === key);
  if (node) return <NodePage key={key} node={node} nodes={nodes} query={query} />;
  if (page === 'catalog' && !key) return <CatalogPage nodes={nodes} query={query} />;
  if (page === 'lineage')
    return <LineagePage nodes={nodes} route={route} failing={new Set(state?.problems.map(({ id }) => id))} />;
  return (
    <Empty title="There is no such page">
      It may have been renamed. <a href={href('catalog')}>Search the catalog</a>.
    </Empty>
  );
}

/** `/` goes to the page's search box, or else to the catalog's. */
function searchOnSlash(event: KeyboardEvent): void {
  if (event.key !== '/' || event.ctrlKey || event.metaKey || (event.target as Element).matches('input, select')) return;
  event.preventDefault();
  const focus = (): void => document.getElementById('search')?.focus();
  if (document.getElementById('search')) focus();
  else {
    addEventListener('hashchange', () => setTimeout(focus), { once: true });
    location.hash = href('catalog');
  }
}

function Shell({ live }: { readonly live: Live }): VNode {
  const project = useAnswer<ProjectView>('project');
  const [isDark, toggleTheme] = useTheme();
  const asked = useRoute();
  const first = project.data?.dashboards[0]?.name;
  const route = asked.page ? asked : { ...asked, page: first ? 'dashboards' : 'catalog', key: first };
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    if (!asked.page && project.data) location.replace(href(route.page, route.key));
  }, [asked, project.data]);
  useEffect(() => void scrollTo(0, 0), [route.page, route.key]);
  useEffect(() => addEventListener('keydown', searchOnSlash), []);
  return (
    <IsDark.Provider value={isDark}>
      <button type="button" class="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <Sidebar project={project.data} route={route} live={live} isDark={isDark} onTheme={toggleTheme} />
      <main ref={main} tabIndex={-1}>
        {live.isOffline && <output class="notice">The server does not answer, so this page may be out of date.</output>}
        {/* It must open when the warehouse does not, since it says why. */}
        {route.page === 'operations' && !snapshot ? (
          <OperationsPage route={route} state={live.state} nodes={project.data?.nodes ?? []} />
        ) : (
          <Awaited answer={project}>{(data) => <Page route={route} project={data} state={live.state} />}</Awaited>
        )}
      </main>
    </IsDark.Provider>
  );
}

function App(): VNode | null {
  const live = useLive();
  if (!snapshot && !live.state && !live.isOffline) return null;
  return (
    <Revision.Provider value={live.state?.revision ?? ''}>
      <Shell live={live} />
    </Revision.Provider>
  );
}

render(<App />, document.getElementById('app') as HTMLElement);
