export interface Closable {
  close(): Promise<void>;
}

/** The connections of stream feeds. Sources share them, and they stay open from one read to the next. */
export class StreamConnections {
  /** More reads will follow: TCP feeds keep receiving meanwhile, and a read takes what has come without waiting. */
  readonly isContinuous: boolean;
  readonly #open = new Map<string, Closable>();

  constructor(options: { readonly isContinuous?: boolean } = {}) {
    this.isContinuous = options.isContinuous ?? false;
  }

  /** The connection named `key`, made on first use. */
  get<T extends Closable>(key: string, make: () => T): T {
    const connection = this.#open.get(key) ?? make();
    this.#open.set(key, connection);
    return connection as T;
  }

  /** Drops a connection that has ended, so that the next read makes another. */
  forget(key: string): void {
    this.#open.delete(key);
  }

  async close(): Promise<void> {
    const connections = [...this.#open.values()];
    this.#open.clear();
    await Promise.all(connections.map((connection) => connection.close()));
  }
}
