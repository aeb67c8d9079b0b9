// Keeps the manual true: each sample is an excerpt of an example that a suite runs, and each link leads somewhere.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

const read = (path) => readFileSync(path, 'utf8');
const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name) && !name.includes('node_modules'))
    .map((name) => join(folder, name));
const unindent = (code) => code.replace(/^ +/gm, '');

const CONTENTS = join('docs', 'README.md');
const PAGES = ['README.md', ...filesIn('docs', /\.md$/)];
const EXAMPLES = filesIn('examples', /\.([cm]?js|jsx|ts|html)$/).map(
  (path) => `\n${unindent(read(path))}`,
);
const { scripts } = JSON.parse(read('package.json'));

/** Commands, printed output and signatures are not samples that could be run. */
const NOT_SAMPLES = ['sh', 'text', 'ts signature'];

/** The tutorial's samples are run from the page itself, in spec/package/tutorial.spec.js. */
const TUTORIAL = join('docs', 'learn', 'tutorial.md');

/** Error messages of released versions send their readers to these pages. */
const PAGES_NAMED_BY_RELEASES = ['docs/troubleshooting.md', 'docs/clients.md'];

const CODE_BLOCK = /^ *```([^\n]*)\n(.*?)\n *```$/gms;

const proseOf = (page) => read(page).replace(CODE_BLOCK, '');

function samplesOf(page) {
  return Array.from(read(page).matchAll(CODE_BLOCK))
    .filter(([, language]) => !NOT_SAMPLES.includes(language))
    .map(([, , code]) => code);
}

/** The anchors that GitHub gives to a page's headings. A repeated heading gets a number. */
function anchorsOf(page) {
  const counts = new Map();
  return Array.from(proseOf(page).matchAll(/^#+ (.*)/gm), ([, title]) => {
    const anchor = title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
    const earlier = counts.get(anchor) ?? 0;
    counts.set(anchor, earlier + 1);
    return earlier === 0 ? anchor : `${anchor}-${earlier}`;
  });
}

function linksOf(page) {
  const links = proseOf(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g);
  return Array.from(links, ([text, path, anchor]) => ({
    text,
    target: path ? join(dirname(page), path) : page,
    anchor,
  }));
}

const isExcerpt = (code) => EXAMPLES.some((example) => example.includes(`\n${unindent(code)}\n`));
const leadsSomewhere = ({ target, anchor }) =>
  existsSync(target) && (!anchor || anchorsOf(target).includes(anchor));

for (const page of PAGES) {
  describe(page, () => {
    if (page !== TUTORIAL) {
      it('takes each sample from an example', () => {
        expect(samplesOf(page).filter((code) => !isExcerpt(code))).toEqual([]);
      });
    }

    it('names only scripts that exist', () => {
      const names = Array.from(read(page).matchAll(/npm run ([\w:-]+)/g), ([, name]) => name);
      expect(names.filter((name) => !(name in scripts))).toEqual([]);
    });

    it('has no broken link', () => {
      const broken = linksOf(page).filter((link) => !leadsSomewhere(link));
      expect(broken.map(({ text }) => text)).toEqual([]);
    });
  });
}

describe('the manual', () => {
  const source = filesIn('src', /\.ts$/).map(read).join('\n');

  it('lists each page in its table of contents', () => {
    const listed = linksOf(CONTENTS).map(({ target }) => target);
    const unlisted = PAGES.filter((page) => !listed.includes(page));
    // docs/clients.md only points to the guides, for those whom an error has sent there.
    expect(unlisted.map((page) => relative('docs', page)).sort()).toEqual([
      '../README.md',
      'README.md',
      'clients.md',
    ]);
  });

  it('has each page that the source or a released error message names', () => {
    const named = source.match(/(?<![\w/])docs\/[\w./-]+\.md/g);
    expect([...named, ...PAGES_NAMED_BY_RELEASES].filter((page) => !existsSync(page))).toEqual([]);
  });

  it('quotes errors in their own words on the troubleshooting page', () => {
    const headings = read('docs/troubleshooting.md').matchAll(/^### "(.*)"$/gm);
    const quotes = Array.from(headings, ([, quote]) => quote);
    expect(quotes.length).toBeGreaterThan(10);
    expect(quotes.filter((quote) => !source.includes(quote))).toEqual([]);
  });
});
