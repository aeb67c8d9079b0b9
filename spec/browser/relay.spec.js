import { describeRelayed } from '../conformance/relayed.js';
import { settings } from '../support/browser.js';

describe("through a relay, a browser's trace is the same:", () =>
  describeRelayed(() => settings.wireHost));
