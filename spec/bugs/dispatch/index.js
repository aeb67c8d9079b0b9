// A courier dispatch board with planted bugs, for measuring the search on code that it was not
// tuned on. client/ runs in a page and server/ on Node. Each takes the name of one bug, and is sound
// without a name. The code is our own; each bug follows the cause or the symptom in a public report.
// The labels, which say what a bug is and which report and scenario go with it, are model-labelled.
import { Office } from './office.js';
import * as scenarios from './scenarios.js';

export { openPage } from './page.js';

/** For each scenario's name, a function from a bug's name, or none, to a scenario for `explore()`. */
export const SCENARIOS = Object.fromEntries(
  Object.entries(scenarios).map(([name, play]) => [
    name,
    (bug) => (network) => play(network, new Office(network, bug)),
  ]),
);

/** For each bug's name, a scenario that the bug can break, and the report that it comes from. */
export const BUGS = {
  'keeps-first-token': {
    scenario: 'quietShift',
    source: 'https://github.com/AntaresSimulatorTeam/AntaREST/issues/604',
  },
  'judges-token-by-own-clock': {
    scenario: 'delivery',
    source: 'https://github.com/koala73/worldmonitor/issues/5932',
  },
  'token-request-has-no-timeout': {
    scenario: 'delivery',
    source: 'https://github.com/get-convex/convex-js/issues/181',
  },
  'token-failure-ends-retries': {
    scenario: 'contestedClaim',
    source: 'https://github.com/pladaria/reconnecting-websocket/pull/166',
  },
  'handshake-has-no-timeout': {
    scenario: 'contestedClaim',
    source: 'https://github.com/zachowj/node-red-contrib-home-assistant-websocket/issues/2027',
  },
  'gives-up-retrying': {
    scenario: 'delivery',
    source: 'https://github.com/shridarpatil/whatomate/pull/494',
  },
  'going-away-is-final': {
    scenario: 'contestedClaim',
    source: 'https://github.com/websocket-client/websocket-client/issues/873',
  },
  'early-retry-keeps-timer': {
    scenario: 'delivery',
    source: 'https://github.com/mholzi/beatify/issues/1397',
  },
  'retry-outlives-sign-out': {
    scenario: 'endOfShift',
    source: 'https://github.com/jjxxs/websocket-ts/issues/22',
  },
  'trusts-open-socket': {
    scenario: 'delivery',
    source: 'https://github.com/superset-sh/superset/issues/5130',
  },
  'rare-heartbeat': {
    scenario: 'quietShift',
    source: 'https://github.com/Lurkars/ghs-server/issues/40',
  },
  'heartbeat-from-page-timer': {
    scenario: 'quietShift',
    source: 'https://github.com/stomp-js/stompjs/issues/335',
  },
  'failed-retry-forgets-watch': {
    scenario: 'rushHour',
    source: 'https://github.com/QuantConnect/Lean/issues/2504',
  },
  'sent-counts-as-delivered': {
    scenario: 'delivery',
    source: 'https://github.com/RicoSuter/Namotion.Interceptor/pull/487',
  },
  'new-command-jumps-queue': {
    scenario: 'delivery',
    source: 'https://github.com/threema-ch/threema-web/issues/505',
  },
  'resumes-by-own-clock': {
    scenario: 'rushHour',
    source: 'https://github.com/meawoppl/agent-portal/issues/784',
  },
  'live-event-overtakes-replay': {
    scenario: 'rushHour',
    source: 'https://github.com/processone/fluux-messenger/pull/534',
  },
  'snapshot-overwrites-live-event': {
    scenario: 'rushHour',
    source: 'https://github.com/assistant-ui/assistant-ui/pull/7485',
  },
  'snapshot-is-merged': {
    scenario: 'rushHour',
    source: 'https://github.com/home-assistant/home-assistant-js-websocket/issues/769',
  },
  'subscribes-after-replay': {
    scenario: 'rushHour',
    source: 'https://github.com/upstash/realtime/issues/23',
  },
  'handles-messages-concurrently': {
    scenario: 'delivery',
    source: 'https://github.com/ueberdosis/hocuspocus/issues/880',
  },
  'remembers-commands-in-memory': {
    scenario: 'delivery',
    source: 'https://github.com/meawoppl/agent-portal/pull/1271',
  },
  'checks-for-repeat-only-at-start': {
    scenario: 'delivery',
    source: 'https://github.com/thesongzhu/Friday/pull/403',
  },
  'registers-closed-socket': {
    scenario: 'endOfShift',
    source: 'https://github.com/coasys/ad4m/pull/930',
  },
  'old-close-removes-new-session': {
    scenario: 'contestedClaim',
    source: 'https://github.com/Netflix/zuul/pull/1280',
  },
  'keeps-dead-sessions': {
    scenario: 'endOfShift',
    source: 'https://github.com/instantdb/instant/pull/207',
  },
};
