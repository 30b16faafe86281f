import type { Connection } from '../../adapters/adapter.ts';
import type { StateChanges } from '../../state/store.ts';
import type { Session } from '../session.ts';
import { publish, type Staged } from './publish.ts';

const LARGEST_GROUP = 16;
const LONGEST_WAIT_MILLISECONDS = 100;

interface Waiting {
  readonly connection: Connection;
  readonly staged: readonly Staged[];
  readonly record: (changes: StateChanges) => void;
  settle(isPublished: boolean): void;
}

/** Publishes small nodes several to a transaction, since for those a commit costs as much as the work. */
export class GroupCommit {
  readonly #session: Session;
  readonly #onChange: () => void;
  #waiting: Waiting[] = [];
  #committing = 0;
  #timer: NodeJS.Timeout | undefined;

  /** `onChange` is called when a node starts to wait. */
  constructor(session: Session, onChange: () => void) {
    this.#session = session;
    this.#onChange = onChange;
  }

  /** The nodes that are only waiting for a commit, and so leave their thread to another. */
  get size(): number {
    return this.#waiting.length + this.#committing;
  }

  get isFull(): boolean {
    return this.#waiting.length >= LARGEST_GROUP;
  }

  async publish(connection: Connection, staged: readonly Staged[], record: Waiting['record']): Promise<void> {
    const { adapter, manifest } = this.#session;
    // A group that fails must leave no trace, and with one thread users count on each node ending before the next starts.
    const mayJoin =
      adapter.capabilities.transactionalDdl &&
      manifest.target.threads > 1 &&
      !staged.some(({ change }) => change.write);
    const isPublished =
      mayJoin &&
      (await new Promise<boolean>((settle) => {
        this.#waiting.push({ connection, staged, record, settle });
        this.#timer ??= setTimeout(() => this.flush(), LONGEST_WAIT_MILLISECONDS);
        this.#onChange();
      }));
    // Alone, a node's failure is its own.
    if (!isPublished) await publish(this.#session, connection, staged, record);
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const group = this.#waiting;
    const [first, second] = group;
    this.#waiting = [];
    if (!second) first?.settle(false);
    if (!first || !second) return;
    this.#committing += group.length;
    const end = (isPublished: boolean): void => {
      this.#committing -= group.length;
      for (const { settle } of group) settle(isPublished);
    };
    const staged = group.flatMap((each) => each.staged);
    publish(this.#session, first.connection, staged, (changes) => {
      for (const { record } of group) record(changes);
    }).then(
      () => end(true),
      () => end(false),
    );
  }
}
