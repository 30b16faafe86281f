import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { EtlError } from '../../core/errors.ts';
import { digest } from '../../core/hash.ts';
import type { OpenOptions } from '../adapter.ts';
import { literal } from './dialect.ts';
import { hasCode, whenMissing } from './errors.ts';
import type { Session } from './session.ts';
import { dig, type Struct } from './thrift.ts';

const POLL_MILLISECONDS = 500;
const HEARTBEAT_MILLISECONDS = 60_000;
/** The server may never learn that a holder's machine is gone. After this much silence the lock is free. */
const SILENCE_SECONDS = 600;

/**
 * The writer's lock. It is a global temporary view, which lives in the server's memory: only one session can create it,
 * and nothing is written. It names a finished statement that its holder leaves open. The server forgets that statement
 * when the holder's socket closes, which tells the next writer that the lock is free.
 *
 * Each holder's view has the next number, so that taking over is one step too.
 */
export class WriterLock {
  readonly #session: Session;
  readonly #label: string;
  readonly #prefix: string;
  #token: Struct | undefined;
  #number = 0;
  #confirmedAt = 0;
  #heartbeat: NodeJS.Timeout | undefined;
  #isLost = false;

  constructor(session: Session, schema: string, label: string) {
    this.#session = session;
    this.#label = label;
    this.#prefix = `etl_lock_${digest(schema, 20)}_`;
  }

  async #numbers(): Promise<number[]> {
    const { rows } = await this.#session.query(`show views in global_temp like '${this.#prefix}*'`);
    return rows.map(([, name]) => Number(String(name).slice(this.#prefix.length))).sort((left, right) => right - left);
  }

  async #holderOf(number: number): Promise<string | undefined> {
    const sql = `select holder, id, secret, unix_seconds(now()) - seen from global_temp.${this.#prefix}${number}`;
    const [holder, id, secret, silence] = (await this.#session.query(sql).catch(whenMissing(undefined)))?.rows[0] ?? [];
    if (!holder || Number(silence) > SILENCE_SECONDS) return undefined;
    const token = { 1: { 1: Buffer.from(String(id), 'hex'), 2: Buffer.from(String(secret), 'hex') }, 2: 0, 3: true };
    return (await this.#session.knows(token)) ? String(holder) : undefined;
  }

  async #write(verb: string): Promise<void> {
    const [id, secret] = [1, 2].map((field) => dig<Buffer>(this.#token, 1, field)?.toString('hex'));
    const now = (await this.#session.query('select unix_seconds(now())')).rows[0]?.[0];
    const holder = literal(`another run of etl (process ${process.pid} on ${hostname()})`);
    await this.#session.query(
      `${verb} global temporary view ${this.#prefix}${this.#number} as
       select ${holder} as holder, '${id}' as id, '${secret}' as secret, ${now} as seen`,
    );
  }

  async #claim(number: number): Promise<boolean> {
    this.#number = number;
    try {
      await this.#write('create');
    } catch (error) {
      if (hasCode(error, /ALREADY_EXISTS$/)) return false;
      throw error;
    }
    const [highest, ...older] = await this.#numbers();
    for (const each of highest === number ? older : [])
      await this.#session.query(`drop view if exists global_temp.${this.#prefix}${each}`);
    return highest === number;
  }

  async take({ lockTimeoutSeconds, onWait, signal }: OpenOptions): Promise<void> {
    const deadline = Date.now() + lockTimeoutSeconds * 1000;
    this.#token = await this.#session.start('select 1');
    for (let hasWaited = false; ; ) {
      const [last = 0] = await this.#numbers();
      const holder = last > 0 ? await this.#holderOf(last) : undefined;
      if (!holder && (await this.#claim(last + 1))) break;
      if (!holder) continue;
      if (Date.now() >= deadline) {
        const notes = [`Waited ${lockTimeoutSeconds} s. Let it finish, or wait longer with --lock-timeout.`];
        throw new EtlError(`${this.#label} is in use by ${holder}`, { notes });
      }
      if (!hasWaited) onWait?.(holder);
      hasWaited = true;
      await sleep(POLL_MILLISECONDS, undefined, { signal });
    }
    this.#confirmedAt = Date.now();
    this.#heartbeat = setInterval(() => void this.#renew(), HEARTBEAT_MILLISECONDS).unref();
  }

  async #renew(): Promise<void> {
    try {
      await this.#write('create or replace');
      this.#isLost ||= (await this.#numbers())[0] !== this.#number;
      this.#confirmedAt = Date.now();
    } catch {
      this.#isLost = true;
    }
  }

  /** Comes before each statement. */
  async confirm(): Promise<void> {
    // The machine may have slept.
    if (!this.#isLost && Date.now() - this.#confirmedAt > (SILENCE_SECONDS * 1000) / 2) await this.#renew();
    if (this.#session.isOpen && !this.#isLost) return;
    throw new EtlError(`lost the writer's lock on ${this.#label}, along with the connection that held it`, {
      notes: ['Another run may have written since, so this one stops. What was published is whole; run it again.'],
    });
  }

  /** The lock is free once its session is closed. */
  stop(): void {
    clearInterval(this.#heartbeat);
  }
}
