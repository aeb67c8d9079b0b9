import { tagOf } from '../../base/bytes.js';
import { nodeModule } from '../../base/node-module.js';
import type { Address } from '../../connection/address.js';
import { toHttpAddress } from '../router.js';

type Options = import('node:http').RequestOptions;

/** A call of `http.request`, in one form. */
export interface NodeCall {
  readonly address: Address;
  readonly options: Options;
  readonly headers: [name: string, value: string | string[]][];
  readonly callback: ((response: unknown) => void) | undefined;
}

/** Nothing for arguments that Node is to refuse by itself. */
export function readCall(scheme: string, args: unknown[]): NodeCall | undefined {
  // Node's own class: that of an older jsdom has no `canParse`.
  const { URL, urlToHttpOptions } = nodeModule<typeof import('node:url')>('node:url')!;
  const [first] = args;
  const isUrl = typeof first === 'string' || tagOf(first) === 'URL';
  if (isUrl && !URL.canParse(String(first))) return undefined;
  const given = args[isUrl ? 1 : 0];
  const options: Options = {
    ...(isUrl && urlToHttpOptions(new URL(String(first)))),
    ...(typeof given === 'object' && given),
  };

  const name = options.hostname || options.host || 'localhost';
  const host = /:.*:/.test(name) && !name.startsWith('[') ? `[${name}]` : name;
  const port = options.port && !/:\d+$/.test(host) ? `:${options.port}` : '';
  const address = toHttpAddress(`${scheme}://${host}${port}${options.path || '/'}`);
  const callback = args.find((each) => typeof each === 'function') as NodeCall['callback'];
  return address && { address, options, headers: toPairs(options.headers), callback };
}

function toPairs(headers: unknown): NodeCall['headers'] {
  if (!Array.isArray(headers)) return Object.entries(headers ?? {});
  const flat = headers.flat() as string[];
  return flat.flatMap((name, index): NodeCall['headers'] =>
    index % 2 ? [] : [[name, flat[index + 1]!]],
  );
}

export function headerOf({ headers }: NodeCall, name: string): string {
  return String(headers.find(([each]) => each.toLowerCase() === name)?.[1] ?? '');
}
