export type StreamSettings = Record<string, never>;
