import { stripVTControlCharacters } from 'node:util';
import { RUNNERS } from './runners.js';

const HEADING = "ws-double: this test's WebSockets";
const countOf = (text, part) => text.split(part).length - 1;

for (const [name, run] of Object.entries(RUNNERS)) {
  describe(`a test that fails under ${name}`, () => {
    let results;
    const failureOf = (title) =>
      stripVTControlCharacters(
        results.find((each) => each.title === `fails: ${title}`).failureMessages.join('\n'),
      );

    beforeAll(() => {
      results = JSON.parse(run('mistakes').stdout).testResults[0].assertionResults;
    }, 600_000);

    it('fails as it would have, and one that passes says nothing', () => {
      expect(results).toHaveSize(21);
      for (const { title, status, failureMessages } of results) {
        const fails = title.startsWith('fails');
        expect([title, status, failureMessages.length > 0]).toEqual([
          title,
          fails ? 'failed' : 'passed',
          fails,
        ]);
      }
    });

    it('shows its transcripts, however the installation has ended', () => {
      expect(failureOf('a plain expect')).toMatch(/chat \(OPEN\)\n.*sent +'helo'/s);
      expect(failureOf('withMock()')).toMatch(/Inside.*sent +'inside'/s);
      expect(failureOf('a client that comes back at once')).toContain("'before the reset'");
      expect(failureOf('a client that comes back at once')).not.toContain('/again');
    });

    it('names the cause', () => {
      expect(failureOf('a server at another path')).toContain(
        "Nobody answered the handshake of wss://example.test/chat. The servers are at '/chta'",
      );
      expect(failureOf('a server that comes late')).toMatch(/too late.*Start the server before/);
      expect(failureOf('no socket')).toMatch(/undefined.*No socket was opened.*at import/s);
      expect(failureOf('no socket')).toContain('docs/troubleshooting.md');
    });

    it('says nothing twice, and stays short', () => {
      for (const title of ['toHaveSent', 'a wait', 'explore()']) {
        expect(failureOf(title)).not.toContain(HEADING);
      }
      expect(countOf(failureOf('a credential'), 'Nobody answered')).toBe(1);
      expect(failureOf('a flood')).toContain('95 earlier connections');
      expect(failureOf('a flood').length).toBeLessThan(16_000);
    });

    it('has no report if it never installed, or has turned it off', () => {
      expect(failureOf('a test that never installed')).not.toContain(HEADING);
      expect(failureOf('with the report off')).not.toContain(HEADING);
    });

    it('masks credentials', () => {
      expect(failureOf('a credential')).toContain('room=1&key=***&access_token=***');
      expect(failureOf('a credential')).not.toContain('hush');
    });

    it("shows the runner's diff against the nearest message", () => {
      const diffOf = (title) => /The nearest message.*/s.exec(failureOf(title))?.[0];
      const titles = ['toHaveSent', 'toHaveLastSent', 'toHaveSentMessages', 'toEventuallySend'];
      for (const title of [...titles, 'placeholders']) {
        expect(diffOf(title)).toMatch(
          /- +"last": "right".*\+ +"last": "wrong"|\$\.last = 'wrong' to equal 'right'/s,
        );
      }
      expect(diffOf('placeholders')).not.toMatch(/any/i);
      expect(diffOf('text')).toMatch(/index 0, differs from character 400(?=.*tright).*twrong/s);
      expect(diffOf('bytes')).toMatch(/index 0, differs from byte 400(?=.*01 bb).*01 aa/s);
    });

    // There the package is bundled into one file with the test.
    if (name === 'Karma') return;
    it("has the user's line as its first frame", () => {
      for (const title of ['a call that makes no sense', 'a wait', 'a plain expect', 'explore()']) {
        expect(/^ +at (?!<Jasmine>).*/m.exec(failureOf(title))[0]).toMatch(/mistakes(\.test)?\.js/);
      }
    });
  });
}

for (const name of ['Jasmine', "Jest's node environment", 'Vitest']) {
  describe(`an awkward failure under ${name}`, () => {
    it("keeps its verdict, and has no other test's sockets", () => {
      // The spy needs a native class, which Node 20 has only on request.
      const { stdout } = RUNNERS[name]('awkward', '--execArgv=--experimental-websocket');
      const results = JSON.parse(stdout).testResults[0].assertionResults;
      expect(results).toHaveSize(name === 'Vitest' ? 6 : 3);
      for (const { title, status, failureMessages } of results) {
        const text = failureMessages.join('\n');
        expect([title, status === 'passed']).toEqual([title, title.startsWith('passes')]);
        expect(text).not.toMatch(/earlier|spied|listClues|describeScene/);
        if (/retried|after that spy/.test(title)) expect(text).toContain('/own (CONNECTING)');
      }
    }, 600_000);
  });
}
