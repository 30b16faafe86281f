const secrets = new Set<string>();

/** Shorter values would blank out ordinary words and numbers. */
const SHORTEST_SECRET = 4;

/** Marks a value that no log or artifact may show. */
export function registerSecret(value: string): void {
  if (value.length < SHORTEST_SECRET) return;
  for (const form of [value, encodeURIComponent(value), JSON.stringify(value).slice(1, -1)]) secrets.add(form);
}

/** A password such as `test` that is part of the project's own names would corrupt them if masked, and so be given away. */
export function leaveUnmasked(names: readonly string[]): void {
  for (const secret of secrets) if (names.some((name) => name.includes(secret))) secrets.delete(secret);
}

/** Text as it may be printed or stored: without registered secrets, and without the passwords of URLs. */
export function redact(text: string): string {
  let safe = text.replace(/(:\/\/[^\s:/@"]{0,200}:)[^\s"]{1,500}@/g, '$1*****@');
  for (const secret of secrets) safe = safe.replaceAll(secret, '*****');
  return safe;
}
