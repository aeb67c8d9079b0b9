import { connections } from 'ws-double/jest';

it('has types', async () => {
  expect(connections().first()).toHaveSent(expect.objectContaining({ a: 1 }));
  const waiting: Promise<void> = expect(connections().first()).not.toEventuallySend('a');
  await waiting;

  // @ts-expect-error: there is no such field
  expect(connections().first()).toBeClosed({ status: 1000 });
});
