// What the patches of Node's http and net ask of the installation.
import type { Address } from '../../network/address.js';
import type { Request } from '../../network/connection/request.js';
import { activeSocketRouter, type SocketRouter } from '../socket-router.js';

/** A call of `http.request`, in one form. */
export interface NodeCall {
  readonly address: Address;
  /** A copy, for whoever takes the call. */
  readonly options: import('node:http').RequestOptions;
  readonly headers: [name: string, value: string | string[]][];
  readonly callback?: (response: unknown) => void;
  /** If Node has made it already. */
  readonly request?: import('node:http').ClientRequest;
}

/** Nothing leaves it real. */
export type TakeRequest = (call: NodeCall) => import('node:http').ClientRequest | undefined;

export interface Router extends SocketRouter {
  /** For a request that is no upgrade. */
  readonly takeRequest?: TakeRequest;
  /** Whether this upgrade request of a Node client is to be faked. */
  takesUpgrade(request: Request): boolean;
  /** Whether a server or the option `only` names this host and port. */
  knowsHost(origin: Address): 'exactly' | 'by wildcard' | undefined;
  /** Takes what could explain a failure. */
  readonly hints: { add(hint: string): void };
}

/** Looked up at each call: a client may have copied a patched function in an earlier test. */
export function activeRouter(): Router | undefined {
  return activeSocketRouter() as Router | undefined;
}
