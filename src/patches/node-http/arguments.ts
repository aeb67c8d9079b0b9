import { tagOf } from '../../base/bytes.js';
import { nodeModule } from '../../base/node-module.js';
import { toPairs } from '../../clients/node/http-head.js';
import { toHttpAddress, type NodeCall } from '../router.js';

type Options = import('node:http').RequestOptions;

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
  return address && { address, options, headers: listHeaders(options.headers), callback };
}

function listHeaders(headers: unknown): NodeCall['headers'] {
  return Array.isArray(headers) ? toPairs(headers.flat()) : Object.entries(headers ?? {});
}
