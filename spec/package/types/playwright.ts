import { mergeExpects, mergeTests, expect as baseExpect, test as base } from '@playwright/test';
import { connections, expect, test } from 'ws-double/playwright';

test.use({ webSockets: { only: '/chat' } });

mergeTests(base, test)('has types', async ({ page }) => {
  await page.goto('/');
  const connection = await connections('/chat').next();
  const waiting: Promise<void> = expect(connection).toHaveSent({ a: 1 }, { timeout: 5 });
  await waiting;
  await mergeExpects(baseExpect, expect)(connection).toBeClosed({ code: 1000 });
  // @ts-expect-error: it takes a number
  await expect(connection).toHaveSentTimes('1');
});
