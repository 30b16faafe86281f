/** `soil_moisture` as `Soil moisture`. */
export function humanized(name: string): string {
  const words = name.replace(/[_-]+/g, ' ').trim();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** The label that was given, or one made from a column's name, also inside one call as in `avg(speed)`. */
export function labelFor({ value, label }: { readonly value: string; readonly label?: string | undefined }): string {
  const [, bare, inside] = /^(?:(\w+)|\w+\((\w+)\))$/.exec(value.trim()) ?? [];
  const column = bare ?? inside;
  return label ?? (column ? humanized(column) : value.trim() === 'count(*)' ? 'Count' : value);
}
