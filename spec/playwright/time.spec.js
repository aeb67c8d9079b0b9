import { advanceTime, advanceTimeAsync, expect } from 'ws-double/playwright';
import { test } from './site.js';

test("advanceTime() is refused, in favour of the page's own clock", async () => {
  expect(() => advanceTime(1000)).toThrow('page.clock.runFor()');
  await expect(advanceTimeAsync(1000)).rejects.toThrow('page.clock.runFor()');
});
