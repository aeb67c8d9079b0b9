import { connections } from 'ws-double';
import { explore } from 'ws-double/explore';
import { BUGS, SCENARIOS, openPage } from '../bugs/auction/index.js';

// One case for each bug shows that the bug is real, whether or not a search comes upon that case.
const SCHEDULES = {
  tokenFailureEndsRetries: 'sleep:d1@0ms#1',
  tokenRequestHangs: 'silence:c1@0ms#1',
  welcomeHasNoTimeout: 'silence:c4@0ms#3',
  wakingKeepsRetryTimer: 'offline:d1@30ms#12',
  goingAwayIsFinal: 'close=1001:c4@5030ms#2',
  givesUpAfterFiveRetries: 'offline:d1@30ms#12',
  watchesAreSentOnce: 'offline:d1@30ms#12',
  missedBidsAreNotFetched: 'linger:c4@8030ms#1',
  lateHistoryErasesLiveBids: 'delay:x1@60ms#2',
  historyIsReadBeforeWatching: 'delay:c4@30ms#2',
  sentBidIsNotRetried: 'return:r1@2000ms#1,crash:s1@2030ms#7',
  restartForgetsBidIds: 'return:r1@2000ms#1,crash:s1@2030ms#7',
  oldSocketTakesUserOffline: 'linger:c4@8030ms#1',
  newBidOvertakesOutbox: 'delay:c1@0ms#1',
  signOutSkipsConnectingSocket: 'sleep:d1@0ms#9',
  signOutKeepsRetryTimer: 'offline:d1@2000ms#1',
  closeDuringSignInLeavesGhost: 'crash:s1@0ms#18,return:r1@7500ms#10',
  versionOutlivesServer: 'return:r1@2000ms#1,crash:s1@2000ms#2',
  outboxPassesToNextUser: 'offline:d1@0ms#1',
  expiredTokenIsReused: 'drop:c3@320000ms#2',
  heartbeatStartsOnlyOnce: 'drop:c3@20000ms#1,silence:c7@40500ms#1',
  unansweredPingsCarryOver: 'silence:c4@300030ms#2',
  hiddenTabCountsAsDead: 'hidden=1800000:d1@120000ms#1',
};
const SUSPENSION_MS = 35 * 60_000;

function runCase(scenario, schedule) {
  return explore(scenario, { kinds: 'all', schedule });
}

function dropSockets() {
  for (const connection of connections('/live').all()) {
    if (connection.readyState === WebSocket.OPEN) connection.drop();
  }
}

/** Plays a suspended laptop by hand: the date moves on, while the timers count none of that time. */
function withSuspension(scenario) {
  return async (network) => {
    const { now } = Date;
    // The first drop makes the pages fetch tokens, which then expire during the suspension.
    setTimeout(dropSockets, 290_000);
    setTimeout(() => {
      Date.now = () => now() + SUSPENSION_MS;
      dropSockets();
    }, 300_000);
    try {
      await scenario(network);
    } finally {
      Date.now = now;
    }
  };
}

describe('the auction with planted bugs', () => {
  let closePage;
  beforeAll(() => {
    closePage = openPage();
  });
  afterAll(() => closePage());

  for (const [name, scenario] of Object.entries(SCENARIOS)) {
    it(`passes ${name} when sound`, async () => {
      await expectAsync(runCase(scenario(), 'none')).toBeResolved();
    });
  }

  for (const [bug, { scenario }] of Object.entries(BUGS)) {
    it(`hides ${bug} while nothing fails`, async () => {
      await expectAsync(runCase(SCENARIOS[scenario](bug), 'none')).toBeResolved();
    });
  }

  for (const [bug, schedule] of Object.entries(SCHEDULES)) {
    it(`fails with ${bug} in a case that the sound system passes`, async () => {
      const scenario = SCENARIOS[BUGS[bug].scenario];
      await expectAsync(runCase(scenario(bug), schedule)).toBeRejectedWithError(/^Fails after/);
      await expectAsync(runCase(scenario(), schedule)).toBeResolved();
    });
  }

  it('fails with tokenAgeIgnoresSleep after a suspension that the sound system survives', async () => {
    const buggy = withSuspension(SCENARIOS.longSale('tokenAgeIgnoresSleep'));
    await expectAsync(runCase(buggy, 'none')).toBeRejectedWithError(/ann is not connected/);
    await expectAsync(runCase(withSuspension(SCENARIOS.longSale()), 'none')).toBeResolved();
  });
});
