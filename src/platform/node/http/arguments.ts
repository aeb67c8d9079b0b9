import { tagOf } from '../../../base/bytes.js';
import { nodeModule } from '../../../base/node-module.js';
import { toHttpAddress, type Address } from '../../../network/address.js';
import { toPairs } from '../client/http-head.js';
import type { NodeCall } from '../router.js';

type ClientRequest = import('node:http').ClientRequest;
type Options = import('node:http').RequestOptions;

/** Reads the arguments of `request()` or `get()`. Returns nothing for those that Node is to refuse itself. */
export function readCall(scheme: string, args: unknown[]): NodeCall | undefined {
  // The global `URL` of an older jsdom has no `canParse`.
  const { URL, urlToHttpOptions } = nodeModule<typeof import('node:url')>('node:url')!;
  const [first] = args;
  const isUrl = typeof first === 'string' || tagOf(first) === 'URL';
  if (isUrl && !URL.canParse(String(first))) return undefined;
  const given = args[isUrl ? 1 : 0];
  const inUrl = isUrl ? urlToHttpOptions(new URL(String(first))) : {};
  const options: Options = { ...inUrl, ...(typeof given === 'object' ? given : {}) };
  const protocol = options.protocol || `${scheme}:`;
  // Only an agent can have one module speak the other's protocol.
  if (protocol !== `${scheme}:` && !options.agent) return undefined;
  const address = addressOf(protocol, options);
  const callback = args.find((each) => typeof each === 'function') as NodeCall['callback'];
  return address && { address, options, headers: listHeaders(options.headers), callback };
}

/** Reads a request that Node has made already, and hands to its agent. */
export function readRequest(request: ClientRequest, given: Options): NodeCall | undefined {
  const options = { ...given, method: request.method, path: request.path };
  const address = addressOf(request.protocol, options);
  return address && { address, options, headers: listHeaders(options.headers), request };
}

/** A Unix socket has no address. */
function addressOf(protocol: string, options: Options): Address | undefined {
  if (options.socketPath || !/^https?:$/.test(protocol)) return undefined;
  const name = options.hostname || options.host || 'localhost';
  const isBareIpv6 = /:.*:/.test(name) && !name.startsWith('[');
  const host = isBareIpv6 ? `[${name}]` : name;
  const port = options.port && !/:\d+$/.test(host) ? `:${options.port}` : '';
  return toHttpAddress(`${protocol}//${host}${port}${options.path || '/'}`);
}

function listHeaders(headers: unknown): NodeCall['headers'] {
  return Array.isArray(headers) ? toPairs(headers.flat()) : Object.entries(headers ?? {});
}
