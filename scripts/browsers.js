import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const { CHROME_BIN, FIREFOX_BIN, PATH = '', PROGRAMFILES = '' } = process.env;

function find(names, places) {
  const onPath = names.flatMap((name) => PATH.split(delimiter).map((folder) => join(folder, name)));
  return [...onPath, ...places].find((path) => existsSync(path));
}

export const findChromium = () =>
  CHROME_BIN ||
  find(
    ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'],
    [
      '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
      '/Applications/Chromium.app/Contents/MacOS/Chromium',
      join(PROGRAMFILES, 'Google/Chrome/Application/chrome.exe'),
    ],
  );

export const findFirefox = () =>
  FIREFOX_BIN ||
  find(['firefox', 'firefox-esr'], ['/Applications/Firefox.app/Contents/MacOS/firefox']);

export const hasApt = () => Boolean(find(['apt-get'], []));

export const isRoot = process.getuid?.() === 0;

/** They keep Chromium from calling anything but loopback. */
export const CHROMIUM_FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
  ...(isRoot ? ['--no-sandbox'] : []),
];
