// A debugger session of our own, in Chromium: it serves the script that starts a worker, and carries its exchange.
import type { BrowserContext, Page } from '@playwright/test';
import { RemoteRealm } from './remote-realm.js';
import { BINDING, type WorkerStart } from './wire.js';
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

type Send = (method: string, params?: object) => void;

interface Notice {
  method?: string;
  params: PausedRequest & {
    sessionId: string;
    message: string;
    targetInfo: { type: string };
    name: string;
    payload: string;
  };
}

/** A page, a frame in another process, or a worker, and the targets under it. */
class Target {
  readonly #send: Send;
  readonly #start: WorkerStart;
  readonly #realms: Set<RemoteRealm>;
  readonly #children = new Map<string, Target>();
  #realm: RemoteRealm | undefined;
  #lastId = 0;

  constructor(send: Send, start: WorkerStart, realms: Set<RemoteRealm>) {
    this.#send = send;
    this.#start = start;
    this.#realms = realms;
  }

  hear({ method, params }: Notice): void {
    if (method === 'Fetch.requestPaused') {
      this.#send('Fetch.fulfillRequest', answerTo(params, this.#start));
    } else if (method === 'Target.attachedToTarget') {
      this.#attach(params.sessionId, params.targetInfo.type);
    } else if (method === 'Target.receivedMessageFromTarget') {
      this.#children.get(params.sessionId)?.hear(JSON.parse(params.message));
    } else if (method === 'Target.detachedFromTarget') {
      this.#children.get(params.sessionId)?.end();
      this.#children.delete(params.sessionId);
    } else if (method === 'Runtime.bindingCalled' && params.name === POST) {
      void this.#realm
        ?.exchange(params.payload)
        .then((batch) => this.#evaluate(`${ANSWER}(${JSON.stringify(batch)})`));
    }
  }

  end(): void {
    for (const child of this.#children.values()) child.end();
    this.#realm?.end('its worker has ended');
    this.#realms.delete(this.#realm!);
  }

  #attach(sessionId: string, type: string): void {
    const send: Send = (method, params) => {
      const message = JSON.stringify({ id: ++this.#lastId, method, params });
      this.#send('Target.sendMessageToTarget', { sessionId, message });
    };
    const child = new Target(send, this.#start, this.#realms);
    this.#children.set(sessionId, child);
    send('Target.setAutoAttach', ATTACH);
    if (type === 'worker') {
      this.#realms.add((child.#realm = new RemoteRealm()));
      send('Runtime.enable');
      send('Runtime.addBinding', { name: POST });
      // With the script again, for a worker that had to be started as it was.
      child.#evaluate(PRELUDE + this.#start.script);
    } else send('Fetch.enable', markedRequests(this.#start));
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
  start: WorkerStart,
  realms: Set<RemoteRealm>,
): Promise<void> {
  try {
    const session = await context.newCDPSession(page);
    // A target that has gone needs nothing more.
    const send: Send = (method, params) =>
      void session.send(method as 'Runtime.evaluate', params as never).catch(() => {});
    const target = new Target(send, start, realms);
    for (const method of [
      'Fetch.requestPaused',
      'Target.attachedToTarget',
      'Target.detachedFromTarget',
      'Target.receivedMessageFromTarget',
    ] as const) {
      session.on(method, (params) => target.hear({ method, params } as Notice));
    }
    page.once('close', () => target.end());
    await Promise.all([
      session.send('Fetch.enable', markedRequests(start)),
      session.send('Target.setAutoAttach', ATTACH),
    ]);
  } catch (error) {
    if (!page.isClosed() && !/closed|detached|no object with guid/i.test(String(error))) {
      throw error;
    }
  }
}
