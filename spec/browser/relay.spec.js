import { describeRelayed } from '../conformance/relayed.js';
import { isFirefox, settings } from '../support/browser.js';

const OPEN_IN_FIREFOX = ['the server answers with a subprotocol when none was offered'];

describe("through a relay, a browser's trace is the same:", () =>
  describeRelayed(() => settings.wireHost, isFirefox ? OPEN_IN_FIREFOX : []));
