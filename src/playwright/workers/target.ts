// A debugger session of our own, in Chromium: it serves the script that starts a worker, and carries its exchange.
import type { BrowserContext, CDPSession, Page } from '@playwright/test';
import { findEarlySockets, type Answer, type Ask } from './early-sockets.js';
import type { RemoteRealm } from '../realm/remote-realm.js';
import { warnWithHint } from '../warning.js';
import { BINDING, type WorkerStart } from '../wire.js';
import { answerTo, markedRequests, type PausedRequest } from './worker-script.js';

const ATTACH = {
  autoAttach: true,
  waitForDebuggerOnStart: true,
  // Playwright's sessions pass on no messages of their children but in this older form.
  flatten: false,
  filter: [{ type: 'worker' }, { type: 'iframe' }],
};

const POST = '__wsDoublePost';
const ANSWER = '__wsDoubleAnswer';

/** Makes the exchange in a worker, of a binding that goes one way. */
const PRELUDE = `{
  const [post, calls] = [${POST}, []];
  delete self.${POST};
  Object.defineProperties(self, {
    ${BINDING}: { value: (_, batch) => new Promise((resolve) => (calls.push(resolve), post(batch))) },
    ${ANSWER}: { value: (batch) => calls.shift()(batch) },
  });
}`;

type Send = (method: string, params?: object) => unknown;

/** What the workers of one context need. */
export interface WorkerHost {
  readonly start: WorkerStart;
  /** Chromium's id for the context, from its first page on. */
  contextId?: string;
  openRealm(isShared: boolean): RemoteRealm;
}

interface TargetInfo {
  type: string;
  browserContextId?: string;
}

export interface Notice {
  id?: number;
  method?: string;
  error?: { message: string };
  result?: Answer & { exceptionDetails?: { text: string; exception?: { description?: string } } };
  params: PausedRequest & {
    sessionId: string;
    message: string;
    targetInfo: TargetInfo;
    name: string;
    payload: string;
  };
}

/** A target that has gone needs nothing more. */
const GONE =
  /closed|detached|no object with guid|no (session|target) with given id|invalid interception|context was destroyed|terminated/i;

function reportUnreached(problem: unknown): void {
  if (GONE.test(String(problem))) return;
  warnWithHint(
    `A worker could not be reached, so its sockets do not come here: ${String(problem)}`,
  );
}

export function listen(session: CDPSession, hear: (notice: Notice) => void): Send {
  for (const method of [
    'Fetch.requestPaused',
    'Target.attachedToTarget',
    'Target.detachedFromTarget',
    'Target.receivedMessageFromTarget',
  ] as const) {
    session.on(method, (params) => hear({ method, params } as Notice));
  }
  return (method, params) =>
    session.send(method as 'Runtime.evaluate', params as never).catch(reportUnreached);
}

/** The browser, a page, a frame in another process, or a worker, and the targets under it. */
export class Target {
  readonly #send: Send;
  readonly #findHost: (info: TargetInfo) => WorkerHost | undefined;
  readonly #children = new Map<string, Target>();
  /** Who waits for the result of each command. One that fails is reported, and has none. */
  readonly #asking = new Map<number | undefined, (answer: Answer) => void>();
  #realm: RemoteRealm | undefined;
  #lastId = 0;

  constructor(send: Send, findHost: (info: TargetInfo) => WorkerHost | undefined) {
    this.#send = send;
    this.#findHost = findHost;
  }

  hear({ id, method, params, error, result }: Notice): void {
    const thrown = result?.exceptionDetails;
    if (error ?? thrown) {
      reportUnreached(error?.message ?? thrown!.exception?.description ?? thrown!.text);
    } else if (this.#asking.has(id)) {
      this.#asking.get(id)!(result!);
      this.#asking.delete(id);
    } else if (method === 'Fetch.requestPaused') {
      this.#send(
        'Fetch.fulfillRequest',
        answerTo(params, this.#findHost(params.targetInfo)!.start),
      );
    } else if (method === 'Target.attachedToTarget') {
      this.#attach(params.sessionId, params.targetInfo);
    } else if (method === 'Target.receivedMessageFromTarget') {
      this.#children.get(params.sessionId)?.hear(JSON.parse(params.message));
    } else if (method === 'Target.detachedFromTarget') {
      this.#children.get(params.sessionId)?.end();
      this.#children.delete(params.sessionId);
    } else if (method === 'Inspector.targetCrashed') this.end();
    else if (method === 'Runtime.bindingCalled' && params.name === POST) {
      void this.#realm
        ?.exchange(params.payload)
        .then((batch) => this.#realm && this.#evaluate(`${ANSWER}(${JSON.stringify(batch)})`));
    }
  }

  end(): void {
    for (const child of this.#children.values()) child.end();
    this.#realm?.end('its worker has ended');
    this.#realm = undefined;
  }

  #attach(sessionId: string, info: TargetInfo): void {
    const host = this.#findHost(info);
    if (!host) return;
    const send = (method: string, params?: object): number => {
      const id = ++this.#lastId;
      const message = JSON.stringify({ id, method, params });
      this.#send('Target.sendMessageToTarget', { sessionId, message });
      return id;
    };
    const ask: Ask = (...command) =>
      new Promise((resolve) => child.#asking.set(send(...command), resolve));
    const child = new Target(send, () => host);
    const isShared = /^(shared|service)_worker$/.test(info.type);
    this.#children.set(sessionId, child);
    if (!isShared) send('Target.setAutoAttach', ATTACH);
    if (isShared || info.type === 'worker') {
      const realm = (child.#realm = host.openRealm(isShared));
      send('Runtime.enable');
      send('Runtime.addBinding', { name: POST });
      // With the script again, for a worker that was started as it was.
      const script = PRELUDE + host.start.script;
      if (!isShared) child.#evaluate(script);
      else {
        void findEarlySockets(ask, script).then((urls) => urls.forEach((it) => realm.missed(it)));
      }
    } else send('Fetch.enable', markedRequests(host.start.mark));
    send('Runtime.runIfWaitingForDebugger');
  }

  #evaluate(expression: string): void {
    this.#send('Runtime.evaluate', { expression });
  }
}

/** Gives the script to each dedicated worker that a page starts from now on. */
export async function reachWorkers(
  context: BrowserContext,
  page: Page,
  host: WorkerHost,
): Promise<void> {
  try {
    const session = await context.newCDPSession(page);
    const target: Target = new Target(
      listen(session, (notice) => target.hear(notice)),
      () => host,
    );
    page.once('close', () => target.end());
    await Promise.all([
      session.send('Fetch.enable', markedRequests(host.start.mark)),
      session.send('Target.setAutoAttach', ATTACH),
      session
        .send('Target.getTargetInfo')
        .then((it) => (host.contextId = it.targetInfo.browserContextId)),
    ]);
  } catch (error) {
    if (!page.isClosed()) reportUnreached(error);
  }
}
