// Usage: node scripts/ensure-browser.js chromium|firefox-esr
import { execFileSync } from 'node:child_process';
import { findChromium, findFirefox, hasApt, isRoot } from './browsers.js';

const debianPackage = process.argv[2];
const [find, name, variable] =
  debianPackage === 'chromium'
    ? [findChromium, 'Chrome or Chromium', 'CHROME_BIN']
    : [findFirefox, 'Firefox', 'FIREFOX_BIN'];

if (!find() && isRoot && hasApt()) {
  const options = { stdio: 'inherit', env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } };
  execFileSync('apt-get', ['update'], options);
  execFileSync('apt-get', ['install', '--yes', '--no-install-recommends', debianPackage], options);
}

if (!find()) {
  console.error(
    `These tests need ${name}. Install it (on Debian: sudo apt-get install ${debianPackage}), ` +
      `or set ${variable} to its executable.`,
  );
  process.exit(1);
}
