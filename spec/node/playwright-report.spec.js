import { spawnSync } from 'node:child_process';

describe("Playwright's report", () => {
  let results;
  beforeAll(() => {
    const args = ['test', '--config=spec/playwright/failing/playwright.config.js'];
    const [file] = JSON.parse(
      spawnSync('node_modules/.bin/playwright', args, { encoding: 'utf8' }).stdout,
    ).suites;
    results = [...file.specs, ...file.suites[0].specs].map(({ tests }) => tests[0].results[0]);
  }, 120_000);

  it('has the guilty tests as failed, and no other', () => {
    expect(results.map(({ status }) => status)).toEqual(['failed', 'passed', 'failed', 'failed']);
    expect(results[0].error.message).toContain('not valid JSON');
    expect(results[3].error.message).toContain('path is not defined');
  });

  it('has the timeline of a failed test', () => {
    const { body } = results[0].attachments.find(({ contentType }) => contentType === 'text/html');
    expect(atob(body)).toMatch(/Connection 1.*helo.*the test ended/s);
  });

  it('has the possible causes beside the transcripts', () => {
    const { body } = results[2].attachments.find(({ name }) => name === 'WebSocket transcripts');
    expect(atob(body)).toMatch(/^No socket was opened\.\nPossible cause: .*events .*EventSource/);
  });

  it('has the transcripts of a failed test alone', () => {
    const [failed, passed] = results.map(({ attachments }) =>
      attachments.find(({ name }) => name === 'WebSocket transcripts'),
    );
    expect(atob(failed.body)).toMatch(/example.test\/chat \(OPEN\).*sent +'helo'/s);
    expect(passed).toBeUndefined();
  });
});
