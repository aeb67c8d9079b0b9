// Rules that hold for any program. scripts/compare-with-release.js plays the same on an older build.
import fc from 'fast-check';
import * as build from 'ws-double';
import { aProgram, play } from '../programs/programs.js';

const LOSSY = /^(drop|terminate|close|emitClose|emitError|refuse) /;

function checkRules({ trace }, { hook, isNode }, at) {
  const own = trace.filter(([socket]) => socket === at);
  const of = (...types) => own.filter(([, type]) => types.includes(type)).map((it) => it[2]);
  const [sent, heard, emitted, received] = [of('sends'), of('heard'), of('emits'), of('message')];

  // Nothing comes twice, out of order, or with a gap before it.
  throwUnless(heard).toEqual(sent.slice(0, heard.length));
  throwUnless(received).toEqual(emitted.filter((it) => received.includes(it)));
  const events = own
    .map(([, type]) => type)
    .filter((it) => /^(open|message|error|close)$/.test(it));
  throwUnless(events.join(' ')).toMatch(
    isNode
      ? /^(open( message)*)? ?(error)? ?(close)?$/
      : /^(open( message)*)? ?((error ?)?(close)?)$/,
  );
  throwUnless(of('heard close').length).toBeLessThan(2);

  const mayLose = /closes|fails/.test(hook) || of('state').some((it) => LOSSY.test(it));
  if (hook && !mayLose) throwUnless(heard).toEqual(sent);
  return heard.length + received.length;
}

describe('in a random program', () => {
  it('each end has its events once and in order, and a link that lives loses none', async () => {
    let messages = 0;
    const property = fc.asyncProperty(aProgram, async (program) => {
      const outcome = await play(build, program);
      program.sockets.forEach((socket, at) => (messages += checkRules(outcome, socket, at)));
    });
    await fc.assert(property, { seed: 6455, numRuns: 300 });
    expect(messages).toBeGreaterThan(500);
  }, 60_000);
});
