import { describeRelayed } from '../conformance/relayed.js';
import { startWireServer } from '../conformance/wire-server.js';
import { withoutNodesClass } from '../support/without-nodes-class.js';

describe("through a relay on 'ws', a browser's trace is the same:", () => {
  let wire;
  withoutNodesClass();
  beforeAll(async () => (wire = await startWireServer()));
  afterAll(() => wire.stop());
  describeRelayed(() => wire.host);
});
