import { Dict, isTuple, type Value } from '../template/python/values.ts';

function copyOf(value: Value): Value {
  if (value instanceof Dict && value.constructor === Dict)
    return new Dict(Array.from(value.entries(), ([key, each]) => [key, copyOf(each)]));
  return Array.isArray(value) && !isTuple(value) ? value.map(copyOf) : value;
}

/**
 * Packages keep notes in `graph`, from one hook or model to the next. A rendering may be attempted many times, so each
 * attempt gets a copy of them, and only a finished one leaves its own behind.
 */
export class GraphNotes {
  #notes: (readonly [Value, Value])[] = [];

  lend(graph: Dict): Dict {
    return new Dict([...graph.entries(), ...this.#notes.map(([key, note]) => [key, copyOf(note)] as const)]);
  }

  keep(lent: Dict, graph: Dict): void {
    this.#notes = [...lent.entries()].filter(([key]) => graph.get(key) === undefined);
  }
}
