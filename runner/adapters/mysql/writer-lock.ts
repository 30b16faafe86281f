import { setTimeout as sleep } from 'node:timers/promises';
import { EtlError } from '../../core/errors.ts';
import { digest } from '../../core/hash.ts';
import type { OpenOptions } from '../adapter.ts';
import { type Driver, MOST_CONNECTIONS, type Wire } from './driver.ts';

const POLL_MILLISECONDS = 100;
const HEARTBEAT_MILLISECONDS = 1000;
/** The server frees the lock of a machine that has been silent for this long. */
const SILENCE_SECONDS = 60;
/** A lock that was out of sight for longer may have served another writer, which makes what we know stale. */
const REGAIN_MILLISECONDS = 3000;

/**
 * The writer's lock: a named lock, which ends with its connection and needs no privilege.
 *
 * A server goes on with a statement after its client has died, so each working connection holds a numbered lock too.
 * By those, the next writer finds such statements and ends them before it begins.
 */
export class WriterLock {
  readonly #driver: Driver;
  readonly #label: string;
  readonly #name: string;
  readonly #slots = new Map<Wire, { readonly slot: number; id?: unknown }>();
  #wire: Wire | undefined;
  #seenAt = 0;
  #heartbeat: NodeJS.Timeout | undefined;
  #isHeld: Promise<boolean> = Promise.resolve(true);

  constructor(driver: Driver, database: string, label: string) {
    this.#driver = driver;
    this.#label = label;
    this.#name = `etl:${digest(database.toLowerCase())}`;
  }

  async #ask(wire: Wire, expressions: readonly string[]): Promise<unknown[]> {
    return (await this.#driver.send(wire, `select ${expressions.join(', ')}`)).rows[0] ?? [];
  }

  async #connect(): Promise<Wire> {
    if (this.#wire) this.#driver.discard(this.#wire);
    this.#wire = undefined;
    const wire = await this.#driver.acquire();
    this.#wire = wire;
    await this.#driver.send(wire, `set session wait_timeout = ${SILENCE_SECONDS}`);
    return wire;
  }

  /** Ends the sessions that hold these numbered locks, where we may. Gives their ids. */
  async #evict(wire: Wire, slots: readonly number[]): Promise<unknown[]> {
    const uses = slots.map((slot) => `is_used_lock('${this.#name}:${slot}')`);
    const holders = (await this.#ask(wire, uses)).filter((id) => id !== null);
    // It may have ended by itself, or be another user's; then it is waited for.
    for (const id of holders) await this.#driver.send(wire, `kill ${Number(id)}`).catch(() => undefined);
    return holders;
  }

  async take({ lockTimeoutSeconds, onWait, signal }: OpenOptions): Promise<void> {
    const wire = await this.#connect();
    const deadline = Date.now() + lockTimeoutSeconds * 1000;
    for (let attempt = 0; ; attempt++) {
      const [isTaken, id] = await this.#ask(wire, [`get_lock('${this.#name}', 0)`, `is_used_lock('${this.#name}')`]);
      if (isTaken === 1) break;
      const holder = `another run of etl (connection ${id} on the server)`;
      if (id !== null && Date.now() >= deadline) {
        const notes = [`Waited ${lockTimeoutSeconds} s. Let it finish, or wait longer with --lock-timeout.`];
        throw new EtlError(`${this.#label} is in use by ${holder}`, { notes });
      }
      if (attempt === 0 && id !== null) onWait?.(holder);
      await sleep(POLL_MILLISECONDS, undefined, { signal });
    }
    const slots = Array.from({ length: MOST_CONNECTIONS }, (_, slot) => slot);
    for (let attempt = 1; (await this.#evict(wire, slots)).length > 0; attempt++) {
      if (attempt === 20) onWait?.('an earlier run, whose statements the server is still undoing');
      await sleep(POLL_MILLISECONDS, undefined, { signal });
    }
    this.#seenAt = Date.now();
    this.#heartbeat = setInterval(() => this.#renew(), HEARTBEAT_MILLISECONDS).unref();
  }

  #renew(): void {
    const confirm = async (wire: Wire): Promise<boolean> => {
      const [holder, own] = await this.#ask(wire, [`is_used_lock('${this.#name}')`, 'connection_id()']);
      return holder === own;
    };
    const regain = async (): Promise<boolean> => {
      const [isTaken] = await this.#ask(await this.#connect(), [`get_lock('${this.#name}', 1)`]);
      return isTaken === 1 && Date.now() - this.#seenAt < REGAIN_MILLISECONDS;
    };
    this.#isHeld = this.#isHeld.then(async (wasHeld) => {
      if (!wasHeld || !this.#wire) return false;
      const isHeld = await confirm(this.#wire)
        .catch(regain)
        .catch(() => false);
      this.#seenAt = Date.now();
      return isHeld;
    });
  }

  /** Comes before each statement of a working connection. */
  async admit(wire: Wire): Promise<void> {
    const isNew = !this.#slots.has(wire);
    if (isNew || !this.#wire || !this.#driver.isOpen(this.#wire)) this.#renew();
    if (!(await this.#isHeld)) {
      throw new EtlError(`lost the writer's lock on ${this.#label}, along with the connection that held it`, {
        notes: ['Another run may have written since, so this one stops. What was published is whole; run it again.'],
      });
    }
    await this.#endLost(wire);
    if (!isNew) return;
    const taken = new Set([...this.#slots.values()].map(({ slot }) => slot));
    let slot = 0;
    while (taken.has(slot)) slot++;
    this.#slots.set(wire, { slot });
    const [id] = await this.#ask(wire, ['connection_id()', `get_lock('${this.#name}:${slot}', ${SILENCE_SECONDS})`]);
    this.#slots.set(wire, { slot, id });
  }

  /** Ends what the server still runs for lost connections, so that none commits after we have looked whether it did. */
  async #endLost(wire: Wire): Promise<void> {
    for (const [other, { slot, id }] of this.#slots) {
      if (other === wire || this.#driver.isOpen(other)) continue;
      while ((await this.#ask(wire, [`is_used_lock('${this.#name}:${slot}')`]))[0] === id) {
        await this.#driver.send(wire, `kill ${Number(id)}`).catch(() => undefined);
        await sleep(POLL_MILLISECONDS);
      }
      this.#slots.delete(other);
    }
  }

  async release(): Promise<void> {
    clearInterval(this.#heartbeat);
    const renewal = this.#isHeld;
    this.#isHeld = Promise.resolve(false);
    await renewal;
    if (!this.#wire) return;
    // Closing would free it too, but only some time after the next writer may have asked.
    await this.#ask(this.#wire, [`release_lock('${this.#name}')`]).catch(() => undefined);
    this.#driver.release(this.#wire);
    this.#wire = undefined;
  }
}
