import { serve } from 'ws-double';
import { explore } from 'ws-double/explore';
import '../frameworks/angular.js';
import '../frameworks/components.spec.js';
import { URL } from '../support/sockets.js';
import { clientWith, expectTold, warningsOf } from '../support/verdicts.js';

const copied = setTimeout;

describe('explore() in a browser', () => {
  it('waits for a dynamic import', () => {
    const url = globalThis.URL.createObjectURL(new Blob([''], { type: 'text/javascript' }));
    return expectTold(clientWith({ prepare: () => import(url) }));
  });

  it('warns of a timer that it cannot reach', async () => {
    const start = clientWith({ sleep: (ms) => new Promise(() => copied(() => {}, ms)) });
    const [, warning] = await warningsOf(() =>
      explore((network) => (serve(URL), start(), network.run(1)), { faults: 1 }),
    );
    expect(warning).toContain('a real timer was made during a run');
  });
});
