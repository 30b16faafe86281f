import { fail } from '../template/fault.ts';
import type { Invocation } from './renderer.ts';

type Answer = { readonly request: string } & ({ readonly value: unknown } | { readonly error: unknown });

/** Thrown to stop a rendering until its question has an answer. */
class Unanswered {
  readonly request: string;
  readonly work: () => Promise<unknown>;

  constructor(request: string, work: () => Promise<unknown>) {
    this.request = request;
    this.work = work;
  }
}

/**
 * Lets a template, which is synchronous, wait for the warehouse. At each new question the rendering stops, and starts
 * again once the answer is in. Earlier questions get their earlier answers, so no statement runs twice.
 */
export class Replay {
  readonly #invocation: Invocation;
  readonly #answers: Answer[] = [];
  #asked = 0;

  constructor(invocation: Invocation) {
    this.#invocation = invocation;
  }

  async run<T>(attempt: () => T): Promise<T> {
    for (;;) {
      this.#asked = 0;
      try {
        return attempt();
      } catch (thrown) {
        if (!(thrown instanceof Unanswered)) throw thrown;
        const { request, work } = thrown;
        // A failure is thrown in the next attempt, where the template's place is known.
        this.#answers.push(
          await work().then(
            (value) => ({ request, value }),
            (error: unknown) => ({ request, error }),
          ),
        );
      }
    }
  }

  ask<T>(request: string, work: () => Promise<T>): T {
    const answer = this.#answers[this.#asked++];
    if (!answer) throw new Unanswered(request, work);
    if (answer.request !== request) fail('this query changed between two renderings; does the template alter `graph`?');
    if ('error' in answer) throw answer.error;
    return answer.value as T;
  }

  /** What comes before the last answered question was logged by an earlier attempt. */
  log(level: 'debug' | 'info' | 'warn', message: string): void {
    if (this.#asked === this.#answers.length) this.#invocation.log(level, message);
  }
}
