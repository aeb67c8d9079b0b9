import { checkFields } from '../base/checks.js';
import { throwAll, usageErrorIn } from '../base/errors.js';
import { currentInstallation, requireInstallation } from '../installation/current.js';
import { OPTION_RULES, type InstallOptions } from '../installation/install-options.js';
import { installWith, uninstall } from '../installation/install.js';
import { Setup } from '../installation/setup.js';
import { entriesOf, previewTranscript, titleOf } from '../network/connection/transcript-preview.js';
import { Flush } from '../network/scheduler/flush.js';
import { drawDiagram } from '../panel/diagram/to-html.js';
import { Contexts } from './contexts.js';
import { settings } from './expect.js';
import { test as base, type TestInfo } from '@playwright/test';

/** The options of `install()` that make sense for a page. */
export interface WebSocketOptions extends Pick<
  InstallOptions,
  'only' | 'holdClose' | 'node' | 'latency' | 'decode'
> {
  /** The default time limit of waits, in milliseconds. Default: 5000, as for Playwright's `expect`. */
  timeout?: number;
}

interface Fixtures {
  /** Options for each test's fake, as in `test.use({ webSockets: { only: '/chat' } })`. */
  webSockets: WebSocketOptions;
  /** Installs for each test. A test has no use for it. */
  wsDoubleInstallation: void;
  /** Comes just before the test's own context is made. A test has no use for it. */
  wsDoubleOwnContext: void;
}

type Attachments = () => { text: string; html: string };

const MAX_ROUNDS = 10_000;
const MAX_ATTACHED_ENTRIES = 1000;

/** A worker process runs one test at a time. */
const contexts = new Contexts();
let transcripts: Attachments | undefined;

/** Playwright's `test`. Each test starts installed, for every page of its contexts. */
export const test = base.extend<Fixtures>({
  webSockets: [{}, { option: true }],

  wsDoubleInstallation: [
    async ({ webSockets, offline }, use, testInfo): Promise<void> => {
      const { only, holdClose, node, latency, timeout, decode } = OPTION_RULES;
      checkFields('test.use({ webSockets })', 'option', webSockets, {
        only,
        holdClose,
        node,
        latency,
        timeout,
        decode,
      });
      // No global of this process: its own sockets stay real.
      const setup = new Setup({ ...webSockets, timeout: webSockets.timeout ?? 5000, target: {} });
      setup.unseenSocketsHint = UNSEEN_SOCKETS;
      setup.remoteClockHint = REMOTE_CLOCK;
      setup.events.on('httpServed', (matcher) => contexts.routeToApp(matcher));
      installWith(setup);
      settings.timeout = webSockets.timeout;
      contexts.startOffline = offline;
      for (const bridge of contexts.all) bridge.dropStale();
      await use();
      contexts.endTest();
      await finish(testInfo);
    },
    { auto: true, box: true },
  ],

  browser: [
    async ({ browser }, use): Promise<void> => {
      const stop = contexts.watch(browser);
      await use(browser);
      stop();
    },
    { scope: 'worker', box: true },
  ],

  wsDoubleOwnContext: [
    async ({ webSockets: { only } }, use): Promise<void> => {
      contexts.own = { only };
      await use();
    },
    { box: true },
  ],

  context: [
    // eslint-disable-next-line @typescript-eslint/no-unused-vars -- fixtures are set up in this order
    async ({ wsDoubleOwnContext, context }, use): Promise<void> => {
      (await contexts.join(context)).surroundings.isOwn = true;
      await use(context);
      // Before the pages close, which is no part of the test.
      transcripts = describeConnections();
      for (const server of currentInstallation()?.network.servers ?? []) server.stop();
    },
    { scope: 'test', box: true },
  ],
});

const UNSEEN_SOCKETS =
  'Has the page loaded, and run its script? Outside Chromium, the sockets of workers are real.';
const REMOTE_CLOCK =
  "in Playwright the application's timers are in the page. Call page.clock.install(), move it " +
  'with page.clock.runFor(), and await flushServersAsync() after each move.';

/** As they are now, to be written out only for a failure. */
function describeConnections(): Attachments {
  const installation = currentInstallation();
  const connections = [...(installation?.network.channels ?? [])];
  const notes = installation && [
    { stamp: installation.network.sequence.stamp(), text: 'the test ended' },
  ];
  const blocks = connections.map((connection) => ({
    title: titleOf(connection),
    entries: [...entriesOf(connection, MAX_ATTACHED_ENTRIES)],
  }));
  return () => ({
    text:
      blocks
        .map(({ title, entries }) => title + previewTranscript(entries, MAX_ATTACHED_ENTRIES))
        .join('\n\n') || 'No socket was opened.',
    html: drawDiagram({ channels: connections, notes }),
  });
}

async function finish(testInfo: TestInfo): Promise<void> {
  const describe = transcripts ?? describeConnections();
  const errors: unknown[] = [];
  transcripts = undefined;
  try {
    if (currentInstallation()) uninstall();
  } catch (error) {
    errors.push(error);
  }
  if (errors.length > 0 || testInfo.errors.length > 0) {
    const { text, html } = describe();
    await testInfo.attach('WebSocket transcripts', { body: text, contentType: 'text/plain' });
    await testInfo.attach('WebSocket timeline', { body: html, contentType: 'text/html' });
  }
  throwAll(errors);
}

/** Runs the pending steps, and waits until the servers and the pages have nothing more to say. */
export async function flushServersAsync(): Promise<void> {
  const call = 'flushServersAsync()';
  const { network, waits } = requireInstallation(call);
  const timeout = waits.timeoutOf(call, undefined);
  let before: number | undefined;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    await new Flush(network.scheduler, 'flushServersAsync()').inTasks();
    const wait = waits.start<number>(call, timeout, () =>
      wait.fail(`a page did not answer in ${timeout} ms. Is it busy, or paused?`),
    );
    void Promise.all(contexts.all.map((bridge) => bridge.sync())).then((counts) =>
      wait.resolve(counts.reduce((sum, count) => sum + count, 0)),
    );
    const traffic = await wait.promise;
    if (traffic === before) return;
    before = traffic;
  }
  throw usageErrorIn(
    call,
    `stopped after ${MAX_ROUNDS} rounds. A script and a page seem to answer each other for ever.`,
  );
}
