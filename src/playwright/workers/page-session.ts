import type { Page } from '@playwright/test';
import { AUTO_ATTACH, commandSenderOf, onEvent, reportUnreached } from './devtools.js';
import { Target, type WorkerContext } from './target.js';
import { markedRequests } from './worker-script.js';

/** Opens a debugger session on the page, which gives our script to each dedicated worker from now on. */
export async function reachWorkersOf(page: Page, context: WorkerContext): Promise<void> {
  try {
    const session = await page.context().newCDPSession(page);
    const target = new Target(commandSenderOf(session), () => context, page);
    onEvent(session, (event) => target.handleEvent(event));
    page.once('close', () => target.end());
    await Promise.all([
      session.send('Fetch.enable', markedRequests(context.start.mark)),
      session.send('Target.setAutoAttach', AUTO_ATTACH),
      session.send('Target.getTargetInfo').then(({ targetInfo }) => {
        context.id = targetInfo.browserContextId;
      }),
    ]);
  } catch (error) {
    if (!page.isClosed()) reportUnreached(error);
  }
}
