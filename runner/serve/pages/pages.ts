import type { Connection } from '../../adapters/adapter.ts';
import type { Project } from '../../build/project.ts';
import { withSession } from '../../build/session.ts';
import type { SourceView } from '../api.ts';
import { dashboardView } from '../dashboards/dashboard.ts';
import { projectView } from './catalog.ts';
import { type Look, Memory } from './look.ts';
import { nodeView } from './node.ts';
import { rejectsView, resultViews, runSummaries, sourceViews } from './operations.ts';
import { testViews } from './tests.ts';

/** Another process may build too, so nothing is remembered for longer. */
const REMEMBER_SECONDS = 60;
/** Lag and age move between builds. */
const SOURCES_SECONDS = 5;

/** Answers the pages' questions, and remembers the answers until the warehouse or the project changes. */
export class Pages {
  readonly #project: () => Project;
  readonly #showsData: boolean;
  #memory = new Memory();
  #since = Date.now();
  #count = 0;

  constructor(project: () => Project, showsData = true) {
    this.#project = project;
    this.#showsData = showsData;
  }

  get revision(): string {
    if (Date.now() - this.#since > REMEMBER_SECONDS * 1000) this.forget();
    return `${this.#since}.${this.#count}`;
  }

  forget(): void {
    this.#memory = new Memory();
    this.#since = Date.now();
    this.#count++;
  }

  /** Opens the warehouse for `work`. */
  look<T>(work: (look: Look) => Promise<T>): Promise<T> {
    const memory = this.#memory;
    return withSession(this.#project(), 'read', (session) =>
      session.adapter.withConnection((connection: Connection) =>
        work({ session, connection, memory, showsData: this.#showsData }),
      ),
    );
  }

  sources(): Promise<SourceView[]> {
    const period = Math.floor(Date.now() / 1000 / SOURCES_SECONDS);
    return this.#memory.get(`sources ${period}`, () => sourceViews(this.#project()));
  }

  #question(path: string, query: URLSearchParams): ((look: Look) => Promise<unknown>) | undefined {
    const { nodes, dashboards } = this.#project().manifest;
    const [topic, key] = path.split('/').map(decodeURIComponent);
    if (key === undefined) {
      if (topic === 'project') return projectView;
      if (topic === 'runs') return runSummaries;
      if (topic === 'tests') return async (look) => testViews(look);
      if (topic === 'rejects') return (look) => rejectsView(look, query.get('source'));
      return undefined;
    }
    const dashboard = topic === 'dashboards' && dashboards.find(({ name }) => name === key);
    if (dashboard) return (look) => dashboardView(look, dashboard, query);
    const node = topic === 'nodes' && Object.hasOwn(nodes, key) && nodes[key];
    if (node) return (look) => nodeView(look, node);
    return topic === 'runs' ? (look) => resultViews(look, key) : undefined;
  }

  /** Undefined when there is no such thing. `path` is what follows `/api/`. */
  async answer(path: string, query = new URLSearchParams()): Promise<unknown> {
    if (path === 'sources') return this.sources();
    const question = this.#question(path, query);
    return question && this.#memory.get(`${this.revision} ${path}?${query}`, () => this.look(question));
  }
}
