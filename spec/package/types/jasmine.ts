import 'ws-double/jasmine';

it('has types', async () => {
  const connection = jasmine.ws().connections().mostRecent();
  expect(connection).toHaveSent(jasmine.objectContaining({ a: 1 }));
  expect(connection).not.toBeClosed({ code: jasmine.any(Number) });
  await expectAsync(connection).toEventuallySend(/a/, { timeout: 5 });

  // @ts-expect-error: a count is a number
  expect(connection).toHaveSentTimes('1');
  // @ts-expect-error: it needs expectAsync
  expect(connection).toEventuallySend('a');
  // @ts-expect-error: there is no such function
  jasmine.ws().instal();
});
