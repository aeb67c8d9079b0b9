// A live auction with planted bugs, to measure what explore() finds. With no bug's name the system is sound.
// Each bug retells a public report in this system's terms. The bugs and their labels are model-labelled, and were
// written without reading the search's code.
import { JSDOM } from 'jsdom';

export { SCENARIOS } from './scenarios.js';

/** Each bug, with the scenario that should show it and the report that it comes from. */
export const BUGS = {
  tokenFailureEndsRetries: {
    scenario: 'biddingWar',
    source: 'https://github.com/umap-project/umap/pull/2502',
  },
  tokenRequestHangs: {
    scenario: 'biddingWar',
    source: 'https://github.com/get-convex/convex-js/issues/181',
  },
  welcomeHasNoTimeout: {
    scenario: 'biddingWar',
    source: 'https://github.com/zachowj/node-red-contrib-home-assistant-websocket/pull/2028',
  },
  wakingKeepsRetryTimer: {
    scenario: 'biddingWar',
    source: 'https://github.com/mholzi/beatify/issues/1397',
  },
  goingAwayIsFinal: {
    scenario: 'biddingWar',
    source: 'https://github.com/phoenixframework/phoenix_live_view/issues/2421',
  },
  givesUpAfterFiveRetries: {
    scenario: 'biddingWar',
    source: 'https://github.com/linagora/tmail-flutter/issues/3323',
  },
  watchesAreSentOnce: {
    scenario: 'biddingWar',
    source: 'https://github.com/Vault-Web/vault-web/issues/354',
  },
  missedBidsAreNotFetched: {
    scenario: 'biddingWar',
    source: 'https://github.com/Significant-Gravitas/AutoGPT/issues/9929',
  },
  lateHistoryErasesLiveBids: {
    scenario: 'biddingWar',
    source: 'https://github.com/assistant-ui/assistant-ui/pull/7485',
  },
  historyIsReadBeforeWatching: {
    scenario: 'biddingWar',
    source: 'https://github.com/indexable-inc/index/pull/179',
  },
  sentBidIsNotRetried: {
    scenario: 'biddingWar',
    source: 'https://github.com/robtaussig/react-use-websocket/issues/90',
  },
  restartForgetsBidIds: {
    scenario: 'biddingWar',
    source: 'https://github.com/solo-agent/solo/pull/80',
  },
  oldSocketTakesUserOffline: {
    scenario: 'biddingWar',
    source: 'https://github.com/ita-social-projects/SpaceToStudy-BackEnd/issues/938',
  },
  newBidOvertakesOutbox: {
    scenario: 'raisingOwnBid',
    source: 'https://github.com/purplefish-ai/factory-factory/pull/1425',
  },
  signOutSkipsConnectingSocket: {
    scenario: 'leaving',
    source: 'https://github.com/Significant-Gravitas/AutoGPT/pull/11144',
  },
  signOutKeepsRetryTimer: {
    scenario: 'leaving',
    source: 'https://github.com/lukeed/sockette/issues/46',
  },
  closeDuringSignInLeavesGhost: {
    scenario: 'leaving',
    source: 'https://github.com/RocketChat/Rocket.Chat/pull/11709',
  },
  versionOutlivesServer: {
    scenario: 'leaving',
    source: 'https://github.com/The-Vibe-Company/companion/pull/626',
  },
  outboxPassesToNextUser: {
    scenario: 'sharedComputer',
    source: 'https://github.com/siteboon/claudecodeui/pull/1179',
  },
  expiredTokenIsReused: {
    scenario: 'longSale',
    source: 'https://github.com/AntaresSimulatorTeam/AntaREST/issues/604',
  },
  tokenAgeIgnoresSleep: {
    scenario: 'longSale',
    source: 'https://github.com/microsoft/BotFramework-WebChat/issues/1467',
  },
  heartbeatStartsOnlyOnce: {
    scenario: 'longSale',
    source: 'https://github.com/denis-sokolov/oncilla/pull/89',
  },
  unansweredPingsCarryOver: {
    scenario: 'longSale',
    source: 'https://github.com/Links2004/arduinoWebSockets/pull/980',
  },
  hiddenTabCountsAsDead: {
    scenario: 'longSale',
    source: 'https://github.com/vert-x3/vertx-eventbus-bridge-clients/issues/51',
  },
};

/** Sets the globals of a visible page, and returns the function that undoes it. */
export function openPage() {
  const { window } = new JSDOM('', { url: 'http://auction.test/', pretendToBeVisual: true });
  globalThis.window = window;
  globalThis.document = window.document;
  return () => {
    delete globalThis.window;
    delete globalThis.document;
    window.close();
  };
}
