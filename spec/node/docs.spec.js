import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as api from 'ws-double';

const read = (path) => readFileSync(path, 'utf8');
const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));
const unindent = (code) => code.replace(/^ +/gm, '');

const PAGES = ['README.md', ...filesIn('docs', /\.md$/)];
const EXAMPLES = filesIn('examples', /\.(m?js|jsx|ts|html)$/).map(
  (path) => `\n${unindent(read(path))}`,
);
const { scripts, exports } = JSON.parse(read('package.json'));

// The failure message is compared with each runner's in spec/package/runners.spec.js.
const NOT_CODE = ['sh', 'text'];

// Its samples are run from the page itself, in spec/package/tutorial.spec.js.
const TUTORIAL = join('docs', 'tutorial.md');

const anchorsOf = (path) =>
  Array.from(read(path).matchAll(/^#+ (.*)/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

for (const page of PAGES) {
  describe(page, () => {
    const text = read(page);

    it('takes its code from the examples, names scripts that exist, and has no broken link', () => {
      const faults = [];
      for (const [, language, code] of text.matchAll(/^```(\w*)\n(.*?)\n```$/gms)) {
        const isExcerpt = EXAMPLES.some((example) => example.includes(`\n${unindent(code)}\n`));
        if (!NOT_CODE.includes(language) && !isExcerpt && page !== TUTORIAL) {
          faults.push(`In no example:\n${code}`);
        }
      }
      for (const [, name] of text.matchAll(/npm run ([\w:-]+)/g)) {
        if (!(name in scripts)) faults.push(`No such script: ${name}`);
      }
      for (const [link, path, anchor] of text.matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)) {
        const target = path ? join(dirname(page), path) : page;
        if (!existsSync(target) || (anchor && !anchorsOf(target).includes(anchor))) {
          faults.push(`Broken: ${link}`);
        }
      }
      expect(faults).toEqual([]);
    });
  });
}

describe('the manual', () => {
  it('lists each page in the README', () => {
    expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
  });

  it('quotes errors in their own words on the troubleshooting page', () => {
    const source = filesIn('src', /\.ts$/).map(read).join('\n');
    const quotes = Array.from(
      read('docs/troubleshooting.md').matchAll(/^\| "(.*?)"/gm),
      (it) => it[1],
    );
    expect(quotes.length).toBeGreaterThan(10);
    expect(quotes.filter((quote) => !source.includes(quote))).toEqual([]);
  });

  it('has each entry, function and method of a connection in the reference', () => {
    const { prototype } = api.withMock(() => WebSocket);
    const hidden = Object.getOwnPropertyNames(prototype).filter(
      (name) => name !== 'constructor' && !Object.keys(prototype).includes(name),
    );
    const names = [
      ...[...Object.keys(api), ...hidden].map((name) => `\`${name}(`),
      ...Object.keys(exports)
        .filter((entry) => exports[entry].import)
        .map((entry) => `\`ws-double${entry.slice(1)}\``),
    ];
    expect(hidden).toContain('emitMessage');
    expect(names.filter((name) => !read('docs/reference.md').includes(name))).toEqual([]);
  });
});
