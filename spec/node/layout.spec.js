import { ESLint } from 'eslint';

async function complaintsAbout(filePath, line) {
  const [{ messages }] = await new ESLint().lintText(`${line}\n`, { filePath });
  return messages.map(({ message }) => message).join('\n');
}

describe('ESLint', () => {
  it('refuses a circle of type imports', async () => {
    const line = "export type { Connection } from './connection.js';";
    expect(await complaintsAbout('src/network/connection/client.ts', line)).toContain(
      'closes a circle',
    );
  }, 60_000);

  it('refuses an import that points up, and a package in the core', async () => {
    const up = "export { serve } from '../servers/scripted/serve.js';";
    expect(await complaintsAbout('src/base/text.ts', up)).toContain('Imports point one way');
    const outside = "export { request } from 'node:http';";
    expect(await complaintsAbout('src/base/text.ts', outside)).toContain('no package');
  }, 60_000);

  const TRICKS = {
    'a comma expression': ['export const one = (): number => (Date.now(), 1);', 'comma expression'],
    'a returned void': ['export const one = (): void => void Date.now();', 'return nothing'],
    'a tuple of constants': ['export const [one, two] = [1, 2];', 'by itself'],
    'arithmetic on a boolean': ['export const one = +(Date.now() > 0);', 'no arithmetic'],
  };
  for (const [trick, [line, complaint]] of Object.entries(TRICKS)) {
    it(`refuses ${trick}`, async () => {
      expect(await complaintsAbout('src/base/text.ts', line)).toContain(complaint);
    }, 60_000);
  }
});
