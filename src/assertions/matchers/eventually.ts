import { isBlob, readBlob } from '../../base/bytes.js';
import type { MessageData, WaitOptions } from '../../network/connection/public-types.js';
import { CLOSING } from '../../network/connection/ready-state.js';
import { previewMessage } from '../../network/connection/transcript-preview.js';
import type { Installation } from '../../installation/installation.js';
import type { Finding, Matcher } from './matcher.js';
import { checkExpected, matchMessage, printExpected, UNREAD } from './message-match.js';

type Outcome = [pass: boolean, detail: string];

export const toEventuallySend: Matcher<Promise<Finding>> = (subject, expected, options) => {
  const { connection, runner, call } = subject;
  const { waits, global } = connection.network as Installation;
  checkExpected(call, expected);
  const timeout = waits.timeoutOf(call, options as WaitOptions | undefined);
  const read = async (value: unknown): Promise<unknown> =>
    isBlob(value) ? readBlob(value, global) : value;

  return new Promise((resolve, reject) => {
    let reading = 0;
    let timedOut = false;
    const wait = waits.start<Outcome>(call, timeout, () => {
      timedOut = true;
      giveUpIfOver();
    });

    function giveUpIfOver(): void {
      if (reading > 0 || !wait.pending) return;
      if (timedOut) {
        wait.resolve([false, `It timed out after ${timeout} ms with no match.`]);
      } else if (connection.readyState >= CLOSING) wait.resolve([false, 'It was closed first.']);
      else if (!connection.network.isActive) wait.resolve([false, 'uninstall() was called first.']);
    }

    function abandon(error: unknown): void {
      wait.fail('the comparison threw.');
      reject(error);
    }

    function compare(data: MessageData, content: unknown = data, wanted = expected): void {
      if (!wait.pending) return;
      try {
        const match = matchMessage(connection, content as MessageData, wanted, runner);
        if (match === true) wait.resolve([true, `It sent ${previewMessage(connection, data)}.`]);
        if (match !== UNREAD) return;
      } catch (error) {
        return abandon(error);
      }
      reading++;
      Promise.all([read(data), read(expected)]).then((contents) => {
        reading--;
        compare(data, ...contents);
        giveUpIfOver();
      }, abandon);
    }

    const unobserve = connection.history.observe((entry) => {
      if (entry.type === 'sent') compare(entry.data);
      giveUpIfOver();
    });
    for (const data of connection.sent) compare(data);
    giveUpIfOver();

    // Cut by `uninstall()`, it never settles: the runner derives a promise of its own from this one,
    // and that would be an unhandled rejection in whatever test runs next.
    wait.promise.then(([pass, detail]) => {
      unobserve();
      const expectation = (): string => `send ${printExpected(expected, runner)}`;
      resolve({ pass, expectation, detail: () => detail, sought: [expected] });
    }, unobserve);
  });
};
