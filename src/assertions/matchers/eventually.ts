import { isBlob, readBlob } from '../../base/bytes.js';
import { installationOf } from '../../installation/current.js';
import type { MessageData, WaitOptions } from '../../network/connection/public-types.js';
import { CLOSING } from '../../network/connection/ready-state.js';
import { previewMessage } from '../../network/connection/transcript-preview.js';
import type { Finding, Matcher } from './matcher.js';
import { checkExpected, printExpected } from './message-match.js';
import { DEPENDS_ON_BLOB, matchMessage } from '../../network/connection/matching.js';

interface Outcome {
  pass: boolean;
  detail: string;
}

/** Waits for a matching message. Unlike the synchronous matchers, this one can read a Blob. */

export const toEventuallySend: Matcher<Promise<Finding>> = (subject, expected, options) => {
  const { connection, runner, call } = subject;
  const { waits, global } = installationOf(connection);
  checkExpected(call, expected);
  const timeout = waits.timeoutOf(call, options as WaitOptions | undefined);
  const readIfBlob = async (value: unknown): Promise<unknown> =>
    isBlob(value) ? readBlob(value, global) : value;

  return new Promise((resolve, reject) => {
    let blobsBeingRead = 0;
    let timedOut = false;
    const wait = waits.start<Outcome>(call, timeout, () => {
      timedOut = true;
      giveUpIfOver();
    });

    function giveUpIfOver(): void {
      // A Blob that is still being read was sent in time, and may yet match.
      if (blobsBeingRead > 0 || !wait.pending) return;
      const detail = reasonToGiveUp();
      if (detail) wait.resolve({ pass: false, detail });
    }

    function reasonToGiveUp(): string | undefined {
      if (timedOut) return `It timed out after ${timeout} ms with no match.`;
      if (connection.readyState >= CLOSING) return 'It was closed first.';
      if (!connection.network.isActive) return 'uninstall() was called first.';
      return undefined;
    }

    function abandon(error: unknown): void {
      wait.fail('the comparison threw.');
      reject(error);
    }

    /** `content` and `wanted` stand for the message and the expectation, once their Blobs are read. */
    function compare(data: MessageData, content: unknown = data, wanted = expected): void {
      if (!wait.pending) return;
      try {
        const match = matchMessage(connection, content as MessageData, wanted, runner);
        if (match === true) {
          wait.resolve({ pass: true, detail: `It sent ${previewMessage(connection, data)}.` });
        } else if (match === DEPENDS_ON_BLOB) {
          readBlobsAndCompare(data);
        }
      } catch (error) {
        abandon(error);
      }
    }

    function readBlobsAndCompare(data: MessageData): void {
      blobsBeingRead++;
      Promise.all([readIfBlob(data), readIfBlob(expected)]).then(([content, wanted]) => {
        blobsBeingRead--;
        compare(data, content, wanted);
        giveUpIfOver();
      }, abandon);
    }

    const stopObserving = connection.history.observe((entry) => {
      if (entry.type === 'sent') compare(entry.data);
      giveUpIfOver();
    });
    for (const data of connection.sent) compare(data);
    giveUpIfOver();

    // If `uninstall()` interrupts the wait, the matcher's promise never settles. The runner derives a
    // promise of its own from ours, so a rejection would go unhandled in whatever test runs next.
    wait.promise.then(({ pass, detail }) => {
      stopObserving();
      const expectation = (): string => `send ${printExpected(expected, runner)}`;
      resolve({ pass, expectation, detail: () => detail, sought: [expected] });
    }, stopObserving);
  });
};
