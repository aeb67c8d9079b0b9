// What the functions that tell the time look like inside a run.
import { explore } from 'ws-double/explore';
import { warningsOf } from './support/verdicts.js';

const inRun = (scenario) => warningsOf(() => explore(scenario, { faults: 0 }));

describe('inside a run', () => {
  it('Date has the name and length of the real one', () =>
    inRun(async () => {
      expect(Date.name).toBe('Date');
      expect(Date.length).toBe(7);
    }));

  it('Date is the constructor of every date, and the real one is so again afterwards', async () => {
    const earlier = new Date();
    await inRun(async () => {
      expect(new Date().constructor).toBe(Date);
      expect(earlier.constructor).toBe(Date);
    });
    expect(earlier.constructor).toBe(Date);
  });

  it('performance.now() goes on from an earlier reading', () => {
    const earlier = performance.now();
    return inRun(async () => expect(performance.now()).toBeGreaterThan(earlier));
  });

  it('performance.now() and timeOrigin add up to Date.now()', () =>
    inRun(async (network) => {
      await network.run(1234);
      expect(performance.timeOrigin + performance.now()).toBe(Date.now());
    }));
});
