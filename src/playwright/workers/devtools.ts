// The part of Chromium's debugger protocol that reaching workers needs.
// https://chromedevtools.github.io/devtools-protocol/
import type { CDPSession } from '@playwright/test';
import { warnWithHint } from '../warning.js';

export interface TargetInfo {
  type: string;
  browserContextId?: string;
}

export interface PausedRequest {
  requestId: string;
  request: { url: string };
}

export type DevtoolsEvent =
  | { method: 'Fetch.requestPaused'; params: PausedRequest }
  | { method: 'Inspector.targetCrashed' }
  | { method: 'Runtime.bindingCalled'; params: { name: string; payload: string } }
  | { method: 'Target.attachedToTarget'; params: { sessionId: string; targetInfo: TargetInfo } }
  | { method: 'Target.detachedFromTarget'; params: { sessionId: string } }
  | { method: 'Target.receivedMessageFromTarget'; params: { sessionId: string; message: string } };

export interface CommandResult {
  result?: { objectId?: string; value?: unknown };
  objects?: { objectId: string };
  exceptionDetails?: { text: string; exception?: { description?: string } };
}

export interface CommandReply {
  id: number;
  result?: CommandResult;
  error?: { message: string };
}

/** Sends a command, and reports its failure. */
export type SendCommand = (method: string, params?: object) => unknown;

/** The parameters of `Target.setAutoAttach`, which holds each new worker or frame until we let it run. */
export const AUTO_ATTACH = {
  autoAttach: true,
  waitForDebuggerOnStart: true,
  // Playwright's sessions pass on their children's messages only in this older, nested form.
  flatten: false,
  filter: [{ type: 'worker' }, { type: 'iframe' }],
};

const SESSION_EVENTS = [
  'Fetch.requestPaused',
  'Target.attachedToTarget',
  'Target.detachedFromTarget',
  'Target.receivedMessageFromTarget',
] as const;

/** The errors of a target that has gone, which needs nothing more from us. */
const TARGET_HAS_GONE =
  /closed|detached|no object with guid|no (session|target) with given id|invalid interception|context was destroyed|terminated/i;

export function onEvent(session: CDPSession, listener: (event: DevtoolsEvent) => void): void {
  for (const method of SESSION_EVENTS) {
    session.on(method, (params) => listener({ method, params } as DevtoolsEvent));
  }
}

export function commandSenderOf(session: CDPSession): SendCommand {
  return (method, params) =>
    session.send(method as 'Runtime.evaluate', params as never).catch(reportUnreached);
}

export function reportUnreached(problem: unknown): void {
  if (TARGET_HAS_GONE.test(String(problem))) return;
  warnWithHint(`A worker could not be reached, so its sockets may be real: ${String(problem)}`);
}
