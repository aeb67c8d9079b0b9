// Jest 27 and other older resolvers ignore `exports`, so each entry also gets a folder that leads to it.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));

for (const [entry, { require: main }] of Object.entries(exports)) {
  if (!main || entry === '.') continue;
  const manifest = { main: `.${main}`, types: `.${main.replace(/cjs$/, 'd.cts')}` };
  mkdirSync(entry, { recursive: true });
  writeFileSync(`${entry}/package.json`, `${JSON.stringify(manifest)}\n`);
}
