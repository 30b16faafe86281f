/** A generated project, the same for every tool: ten layers, in which each model joins two of the layer before. */
export interface Model {
  readonly name: string;
  readonly layer: number;
  /** None in the first layer, which makes its own rows. */
  readonly parents: readonly [string, string] | undefined;
  /** Makes its SQL and its values unlike any other model's. */
  readonly factor: number;
}

export const LAYERS = 10;
export const ROWS = 100;
export const MEASURES = ['m1', 'm2', 'm3', 'm4', 'm5'];

export function modelsOf(count: number): Model[] {
  const width = Math.ceil(count / LAYERS);
  const nameOf = (layer: number, place: number): string => `model_${layer}_${place % width}`;
  return Array.from({ length: count }, (_, index) => {
    const [layer, place] = [Math.floor(index / width), index % width];
    const parents = layer === 0 ? undefined : ([nameOf(layer - 1, place), nameOf(layer - 1, place + 1)] as const);
    return { name: nameOf(layer, place), layer, parents, factor: index + 2 };
  });
}

/** A model's `from` clause, given how its tool writes a reference. */
export function inputsOf({ parents }: Model, ref: (name: string) => string): string {
  if (parents) return `from ${ref(parents[0])} as a\ninner join ${ref(parents[1])} as b on b.id = a.id`;
  const measures = MEASURES.map((name, index) => `n * ${index + 1} as ${name}`).join(', ');
  const rows = `(select n as id, ${measures} from range(${ROWS}) as numbers (n))`;
  return `from ${rows} as a\ninner join ${rows} as b on b.id = a.id`;
}

/** The last model and all that it is made from, parents first. */
export function lineageOfLast(models: readonly Model[]): Model[] {
  const wanted = new Set([models.at(-1)?.name]);
  for (const { name, parents = [] } of models.toReversed()) {
    if (wanted.has(name)) for (const parent of parents) wanted.add(parent);
  }
  return models.filter(({ name }) => wanted.has(name));
}
