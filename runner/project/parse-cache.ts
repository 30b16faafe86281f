export class ParseCache {
  keyOf(...parts: string[]): string {
    return parts[0] ?? '';
  }

  get<T>(_key: string, parse: () => T): T {
    return parse();
  }
}
