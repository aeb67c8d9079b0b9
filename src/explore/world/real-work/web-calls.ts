// The platform's calls that end in a real task, which no clock of ours can bring.
import type { Global } from '../../../base/global.js';
import { nodeModule } from '../../../base/node-module.js';
import { patchMember } from '../../../patches/member.js';

type Method = (...args: unknown[]) => unknown;

export interface WorkListener {
  /** Returns what to call at its end. */
  begun(): () => void;
  /** A message is on its way to a port, as schedulers such as React's send. */
  posted(): void;
}

const BODY_READERS = ['arrayBuffer', 'blob', 'bytes', 'formData', 'json', 'text'];
const FILE_READERS = ['readAsArrayBuffer', 'readAsBinaryString', 'readAsDataURL', 'readAsText'];

/** Returns the undo. */
export function watchWebCalls(listener: WorkListener, isNode: boolean): () => void {
  const { Blob, Response, FileReader, MessagePort, crypto } = globalThis as Partial<Global>;
  const undos: (() => void)[] = [];

  function watch(
    owner: object | undefined,
    names: string[],
    hear: (result: unknown, self: unknown) => void,
  ): void {
    for (const name of owner ? names : []) {
      undos.push(
        patchMember<Method>(owner!, name, (original, self, args) => {
          const result = Reflect.apply(original, self, args);
          hear(result, self);
          return result;
        }),
      );
    }
  }
  function awaited(result: unknown): void {
    const end = listener.begun();
    Promise.resolve(result).then(end, end);
  }

  const subtle = crypto?.subtle && (Object.getPrototypeOf(crypto.subtle) as object);
  watch(subtle, Object.keys(subtle ?? {}), awaited);
  watch(Blob?.prototype, BODY_READERS, awaited);
  const threads = nodeModule<typeof import('node:worker_threads')>('node:worker_threads');
  for (const Port of new Set([MessagePort, threads?.MessagePort])) {
    watch(Port?.prototype, ['postMessage'], listener.posted);
  }
  // In Node these two run on the run's own steps and timers, and waiting would hold those up.
  if (!isNode) {
    watch(Response?.prototype, BODY_READERS, awaited);
    watch(FileReader?.prototype, FILE_READERS, (_, reader) =>
      (reader as FileReader).addEventListener('loadend', listener.begun(), { once: true }),
    );
  }
  return () => undos.forEach((undo) => undo());
}
