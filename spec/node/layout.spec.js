import { ESLint } from 'eslint';

async function complaintsAbout(filePath, line) {
  const [{ messages }] = await new ESLint().lintText(`${line}\n`, { filePath });
  return messages.map(({ message }) => message).join('\n');
}

describe('ESLint', () => {
  it('refuses a circle of type imports', async () => {
    const line = "export type { Connection } from './connection.js';";
    expect(await complaintsAbout('src/network/connection/client.ts', line)).toContain('closes a circle');
  }, 60_000);

  it('refuses an import that points up, and a package in the core', async () => {
    const up = "export { serve } from '../servers/scripted/serve.js';";
    expect(await complaintsAbout('src/base/text.ts', up)).toContain('Imports point one way');
    const outside = "export { request } from 'node:http';";
    expect(await complaintsAbout('src/base/text.ts', outside)).toContain('no package');
  }, 60_000);
});
