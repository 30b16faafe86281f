import { useEffect, useState } from 'preact/hooks';
import type { NodeSummary } from '../api.ts';

export interface Route {
  readonly page: string;
  readonly key: string | undefined;
  readonly query: URLSearchParams;
}

type Settings = Readonly<Record<string, string | undefined>>;

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function current(): Route {
  const [, path = '', query] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  const [page = '', key] = path.split('/').map(decoded);
  return { page, key: key || undefined, query: new URLSearchParams(query) };
}

export function href(page: string, key?: string, settings: Settings = {}): string {
  const query = String(
    new URLSearchParams(Object.entries(settings).filter((entry): entry is [string, string] => !!entry[1])),
  );
  return `#/${page}${key ? `/${encodeURIComponent(key)}` : ''}${query && `?${query}`}`;
}

export function hrefOf({ id, name, kind }: NodeSummary): string {
  return kind === 'dashboard' ? href('dashboards', name) : href('catalog', id);
}

/** Changes the page's settings in its address, so that it can be shared, without adding to the history. */
export function adjust(settings: Settings): void {
  const { page, key, query } = current();
  history.replaceState(null, '', href(page, key, { ...Object.fromEntries(query), ...settings }));
  dispatchEvent(new HashChangeEvent('hashchange'));
}

export function useRoute(): Route {
  const [route, setRoute] = useState(current);
  useEffect(() => {
    const follow = (): void => setRoute(current());
    addEventListener('hashchange', follow);
    follow();
  }, []);
  return route;
}
