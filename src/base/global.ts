export type Global = typeof globalThis;
