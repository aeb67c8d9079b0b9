import { test as base, type TestInfo } from '@playwright/test';
import { checkFields } from '../base/checks.js';
import { throwAll } from '../base/errors.js';
import { currentInstallation } from '../installation/current.js';
import { OPTION_RULES, type InstallOptions } from '../installation/install-options.js';
import { installWith, uninstall } from '../installation/install.js';
import { Setup } from '../installation/setup.js';
import { prepareAttachments, type Attach } from './attachments.js';
import { contexts } from './contexts.js';
import { testOptions } from './expect.js';

/** The options of `install()` that make sense for a page. */
export interface WebSocketOptions extends Pick<
  InstallOptions,
  'only' | 'holdClose' | 'node' | 'latency' | 'decode' | 'codec'
> {
  /** The default time limit of waits, in milliseconds. Default: 5000, as for Playwright's `expect`. */
  timeout?: number;
}

interface Fixtures {
  /** Options for each test's fake, as in `test.use({ webSockets: { only: '/chat' } })`. */
  webSockets: WebSocketOptions;
  /** Internal: installs for each test. */
  wsDoubleInstallation: void;
  /** Internal: runs just before the test's own context is made. */
  wsDoubleOwnContext: void;
}

const DEFAULT_TIMEOUT_MS = 5000;
const UNSEEN_SOCKETS =
  'Has the page loaded, and run its script? Outside Chromium, the sockets of workers are real.';
const REMOTE_CLOCK =
  "in Playwright the application's timers are in the page. Call page.clock.install(), move it " +
  'with page.clock.runFor(), and await flushServersAsync() after each move.';

/** Set when the test's own context is about to close, if the test has one. */
let preparedAttachments: Attach | undefined;

/** Playwright's `test`. Each test starts installed, for every page of its contexts. */
export const test = base.extend<Fixtures>({
  webSockets: [{}, { option: true }],

  wsDoubleInstallation: [
    async ({ webSockets, offline }, use, testInfo): Promise<void> => {
      installForTest(webSockets);
      contexts.beginTest(offline);
      await use();
      contexts.endTest();
      await uninstallAndReport(testInfo);
    },
    { auto: true, box: true },
  ],

  browser: [
    async ({ browser }, use): Promise<void> => {
      const stopWatching = contexts.watch(browser);
      await use(browser);
      stopWatching();
    },
    { scope: 'worker', box: true },
  ],

  wsDoubleOwnContext: [
    async ({ webSockets }, use): Promise<void> => {
      contexts.expectOwnContext(webSockets.only);
      await use();
    },
    { box: true },
  ],

  context: [
    // eslint-disable-next-line @typescript-eslint/no-unused-vars -- fixtures are set up in this order
    async ({ wsDoubleOwnContext, context }, use): Promise<void> => {
      // The user's own fixture may have made the context without `browser.newContext()`, or earlier.
      const bridge = await contexts.join(context);
      bridge.network.isTestsOwn = true;
      await use(context);
      // The pages close next. That is no part of the test, so neither the report nor a server should see it.
      preparedAttachments = prepareAttachments();
      for (const server of currentInstallation()?.network.servers ?? []) server.stop();
    },
    { scope: 'test', box: true },
  ],
});

function installForTest(options: WebSocketOptions): void {
  const { only, holdClose, node, latency, timeout, decode, codec } = OPTION_RULES;
  const rules = { only, holdClose, node, latency, timeout, decode, codec };
  checkFields('test.use({ webSockets })', 'option', options, rules);

  // The target is an empty object, so that this process's own sockets stay real.
  const setup = new Setup({
    ...options,
    timeout: options.timeout ?? DEFAULT_TIMEOUT_MS,
    target: {},
  });
  setup.unseenSocketsHint = UNSEEN_SOCKETS;
  setup.remoteClockHint = REMOTE_CLOCK;
  setup.events.on('httpServed', (matcher) => contexts.routeToApp(matcher));
  installWith(setup);
  testOptions.timeout = options.timeout;
}

async function uninstallAndReport(testInfo: TestInfo): Promise<void> {
  const attach = preparedAttachments ?? prepareAttachments();
  preparedAttachments = undefined;
  const errors: unknown[] = [];
  try {
    if (currentInstallation()) uninstall();
  } catch (error) {
    errors.push(error);
  }
  if (errors.length > 0 || testInfo.errors.length > 0) await attach(testInfo);
  throwAll(errors);
}
