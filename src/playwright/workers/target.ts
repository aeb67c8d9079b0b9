// This folder reaches workers in Chromium, through debugger sessions of our own: Playwright has no init
// script and no binding for a worker. A session serves the script that a worker starts on, and then
// carries the worker's calls to its `RemoteRealm`. The sessions form a tree of targets, whose roots
// are made in page-session.ts and browser-session.ts.
import type { Page } from '@playwright/test';
import type { RealmPlace } from '../browser-headers.js';
import type { RemoteRealm } from '../realm/remote-realm.js';
import { BINDING_NAME, type WorkerStart } from '../wire.js';
import {
  AUTO_ATTACH,
  reportUnreached,
  type CommandReply,
  type CommandResult,
  type DevtoolsEvent,
  type SendCommand,
  type TargetInfo,
} from './devtools.js';
import { findEarlySockets } from './early-sockets.js';
import { markedRequests, responseTo } from './worker-script.js';

/** The debugger's own binding, which takes a string to us and returns nothing. */
const POST = '__wsDoublePost';
/** The function in the worker that we call with the result of its oldest pending call. */
const ANSWER = '__wsDoubleAnswer';

/** Makes a binding as wire.ts describes it, out of those two. */
const DEFINE_BINDING = `{
  const post = ${POST};
  const pendingCalls = [];
  delete self.${POST};
  Object.defineProperties(self, {
    ${BINDING_NAME}: {
      value: (realmId, batch) => new Promise((resolve) => {
        pendingCalls.push(resolve);
        post(batch);
      }),
    },
    ${ANSWER}: { value: (batch) => pendingCalls.shift()(batch) },
  });
}`;

/** A browser context, as its workers need it. */
export interface WorkerContext {
  readonly start: WorkerStart;
  /** Chromium's id for the context, known once it has a page. */
  id?: string;
  openRealm(place: RealmPlace): RemoteRealm;
}

/** Finds the context of a target. Without `info`, gives the context of the one who asks. */
type FindContext = (info?: TargetInfo) => WorkerContext | undefined;

/** Something that the debugger is attached to: the browser, a page, a frame in another process, or a worker. */
export class Target {
  readonly #send: SendCommand;
  readonly #findContext: FindContext;
  /** The page that this target is, or belongs to. */
  readonly #page: Page | undefined;
  /** The targets under this one, by the id of their session. */
  readonly #children = new Map<string, Target>();
  /** What waits for the result of a command, by the command's id. */
  readonly #awaitedResults = new Map<number, (result: CommandResult) => void>();
  /** Set if this target is a worker. */
  #realm: RemoteRealm | undefined;
  #lastCommandId = 0;

  constructor(send: SendCommand, findContext: FindContext, page?: Page) {
    this.#send = send;
    this.#findContext = findContext;
    this.#page = page;
  }

  handleEvent(event: DevtoolsEvent): void {
    switch (event.method) {
      case 'Fetch.requestPaused':
        this.#send('Fetch.fulfillRequest', responseTo(event.params, this.#findContext()!.start));
        break;
      case 'Target.attachedToTarget':
        this.#addChild(event.params.sessionId, event.params.targetInfo);
        break;
      case 'Target.receivedMessageFromTarget':
        this.#passToChild(event.params.sessionId, JSON.parse(event.params.message));
        break;
      case 'Target.detachedFromTarget':
        this.#children.get(event.params.sessionId)?.end();
        this.#children.delete(event.params.sessionId);
        break;
      case 'Inspector.targetCrashed':
        this.end();
        break;
      case 'Runtime.bindingCalled':
        if (event.params.name === POST) void this.#carryCall(event.params.payload);
    }
  }

  end(): void {
    for (const child of this.#children.values()) child.end();
    this.#realm?.end('its worker has ended');
    this.#realm = undefined;
  }

  #passToChild(sessionId: string, message: DevtoolsEvent | CommandReply): void {
    const child = this.#children.get(sessionId);
    if (!child) return;
    if ('id' in message) child.#handleReply(message);
    else child.handleEvent(message);
  }

  /** A command that has failed is reported, and whoever awaits its result goes no further. */
  #handleReply({ id, result, error }: CommandReply): void {
    const thrown = result?.exceptionDetails;
    if (error) reportUnreached(error.message);
    else if (thrown) reportUnreached(thrown.exception?.description ?? thrown.text);
    else this.#awaitedResults.get(id)?.(result!);
    this.#awaitedResults.delete(id);
  }

  async #carryCall(batch: string): Promise<void> {
    const result = await this.#realm?.takeCall(batch);
    // The worker may have ended meanwhile.
    if (this.#realm) this.#evaluate(`${ANSWER}(${JSON.stringify(result)})`);
  }

  #addChild(sessionId: string, info: TargetInfo): void {
    const context = this.#findContext(info);
    if (!context) return;
    const sendToChild = (method: string, params?: object): number => {
      const id = ++this.#lastCommandId;
      const message = JSON.stringify({ id, method, params });
      this.#send('Target.sendMessageToTarget', { sessionId, message });
      return id;
    };
    const child = new Target(sendToChild, () => context, this.#page);
    this.#children.set(sessionId, child);

    if (info.type === 'shared_worker' || info.type === 'service_worker') {
      const realm = child.#openRealm(context, { kind: info.type });
      const ask = (method: string, params: object): Promise<CommandResult> =>
        new Promise((resolve) => child.#awaitedResults.set(sendToChild(method, params), resolve));
      void findEarlySockets(ask, DEFINE_BINDING + context.start.script).then((urls) => {
        for (const url of urls) realm.sockets.reportEarlySocket(url);
      });
    } else if (info.type === 'worker' && this.#page) {
      sendToChild('Target.setAutoAttach', AUTO_ATTACH);
      child.#openRealm(context, { kind: 'page', page: this.#page });
      // The script runs here too, for a worker whose URL could not be marked. A second run does nothing.
      child.#evaluate(DEFINE_BINDING + context.start.script);
    } else {
      sendToChild('Target.setAutoAttach', AUTO_ATTACH);
      sendToChild('Fetch.enable', markedRequests(context.start.mark));
    }
    sendToChild('Runtime.runIfWaitingForDebugger');
  }

  #openRealm(context: WorkerContext, place: RealmPlace): RemoteRealm {
    this.#realm = context.openRealm(place);
    this.#send('Runtime.enable');
    this.#send('Runtime.addBinding', { name: POST });
    return this.#realm;
  }

  #evaluate(expression: string): void {
    this.#send('Runtime.evaluate', { expression });
  }
}
