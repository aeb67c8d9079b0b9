import chromium from './chromium-traces.json' with { type: 'json' };

/** What each case logs in real Chromium. `npm run record-traces` writes the file; Karma checks it. */
export const CHROMIUM = chromium;

const closesWith = (code) => [
  ['open in 1'],
  ['nothing', 2],
  [[code, ''], 2],
  ['close in 3', code, '', true],
];

/** Where the browsers disagree and the fake follows Firefox, which `npm run test:firefox` checks. */
export const FOLLOWS_FIREFOX = {
  'the application calls close(3000.6)': closesWith(3001),
  "the application calls close(undefined, 'x')": closesWith(1005),
  'a signal does not remove a listener that was added again without it': [
    ['open in 1'],
    ['message in 1', 'ring'],
    ['listener'],
  ],
};

/** Where they disagree and the fake follows Chromium. */
export const FOLLOWS_CHROMIUM = [
  'the server answers with no subprotocol when some were offered',
  'the server answers with a subprotocol when none was offered',
];

export const EXPECTED = { ...CHROMIUM, ...FOLLOWS_FIREFOX };
