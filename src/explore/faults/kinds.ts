// One entry for each kind of fault: where it fits, what it does, and how it is told.
import type { Connection } from '../../network/connection/connection.js';
import { OPEN } from '../../network/connection/ready-state.js';
import type { Restartable } from '../../installation/setup.js';
import { refuse } from '../../servers/scripted/scripted-server.js';
import type { FaultEffects } from './effects.js';
import type { Call } from './dependency.js';

/** What can go wrong: with a connection, a server, the device, or a random number. */
export type FaultKind =
  | 'refuse'
  | 'drop'
  | 'close'
  | 'delay'
  | 'outage'
  | 'silence'
  | 'linger'
  | 'crash'
  | 'reset'
  | 'offline'
  | 'hidden'
  | 'sleep'
  | 'random';

/** What a fault strikes, by its letter in a schedule. */
export interface Subjects {
  /** A connection. */
  c: Connection;
  /** A server. */
  s: Restartable;
  /** The device. */
  d: undefined;
  /** A call of a dependency. */
  x: Call;
  /** A draw of `Math.random()`. */
  m: { choose(value: number): void };
}

export type Variant = number | string | undefined;

export interface Kind<On extends keyof Subjects = keyof Subjects> {
  readonly name: FaultKind;
  readonly on: On;
  /** Where it is tried with no option `kinds`. */
  isDefault?(subject: Subjects[On]): boolean;
  /** The option that lists its variants, and the one that a schedule does not spell out. */
  readonly variants?: { option: 'statuses' | 'closeCodes'; plain: number } | readonly string[];
  /** What a scenario needs for it ever to fit. */
  readonly needs: string;
  fits(subject: Subjects[On], run: FaultEffects): boolean;
  /** Whether it is sure to do here just what it would at an earlier place of this instant. */
  repeatsWithinInstant?(run: FaultEffects): boolean;
  apply(subject: Subjects[On], run: FaultEffects, variant: Variant): void;
  /** Follows the name of its subject. */
  told(delay: number, variant: Variant): string;
}

const OUTAGE_IN_DELAYS = 6;
const AWAY = 180_000;
const LIVE = 'a connection that is live during network.run()';
const RUN = 'a call of network.run()';

export const seconds = (milliseconds: number): string => `${milliseconds / 1000} s`;

const always = (): boolean => true;
const isMoving = ({ link }: Connection): boolean => !link.isSilent;
const isAccepted = (it: Connection): boolean => isMoving(it) && it.response?.status === 101;

const kind = <On extends keyof Subjects>(entry: Kind<On>): Kind => entry as unknown as Kind;

/** At one place, a search tries them in this order. */
export const KINDS: readonly Kind[] = [
  kind({
    name: 'refuse',
    on: 'c',
    isDefault: always,
    variants: { option: 'statuses', plain: 503 },
    needs: 'a handshake or a request during network.run()',
    fits: (it) => isMoving(it) && !it.response && !it.closeHandshake,
    apply: (it, run, status) => (refuse(it, status as number), run.sever(it)),
    told: (_, status) => `was refused with ${status}`,
  }),
  kind({
    name: 'drop',
    on: 'c',
    isDefault: always,
    needs: LIVE,
    fits: always,
    apply: (it, run) => run.drop(it),
    told: () => 'was dropped',
  }),
  kind({
    name: 'close',
    on: 'c',
    isDefault: always,
    variants: { option: 'closeCodes', plain: 1012 },
    needs: 'a socket that is open during network.run()',
    fits: (it) => isAccepted(it) && it.readyState === OPEN && !it.closeHandshake,
    apply(it, run, code): void {
      it.end({ by: 'server', details: { code: code as number, reason: '', wasClean: true } });
      run.sever(it);
    },
    told: (_, code) => `was closed by the server with ${code}`,
  }),
  kind({
    name: 'delay',
    on: 'c',
    isDefault: always,
    needs: LIVE,
    fits: isMoving,
    apply: (it, run) => run.holdUp(it, run.lastFor(run.delay)),
    told: (delay) => `was delayed for ${seconds(delay)}`,
  }),
  kind({
    name: 'outage',
    on: 'c',
    isDefault: always,
    needs: LIVE,
    fits: always,
    apply: (it, run) => (run.beginOutage(run.delay * OUTAGE_IN_DELAYS), run.drop(it)),
    told: (delay) => `was dropped, and an outage of ${seconds(delay * OUTAGE_IN_DELAYS)} began`,
  }),
  kind({
    name: 'silence',
    on: 'c',
    needs: LIVE,
    fits: isMoving,
    apply: (it, run) => run.holdUp(it, Infinity),
    told: () => 'went silent',
  }),
  kind({
    name: 'linger',
    on: 'c',
    isDefault: (it) => !!it.server?.isReal,
    needs: 'a socket that is open during network.run()',
    fits: isAccepted,
    apply: (it, run) => (run.holdUp(it, run.lastFor(run.delay)), run.abandon(it)),
    told: (delay) => `was dropped, and the server heard of it only ${seconds(delay)} later`,
  }),
  kind({
    name: 'reset',
    on: 'c',
    needs: 'a real server, from serveApp()',
    fits: (it) => isMoving(it) && !!it.server?.reset,
    apply(it, run): void {
      // A server that has no socket yet first gets the request, and is reset before it can answer.
      const { link, server } = it;
      if (!server!.reset!(it) && link.nextStep) run.installation.scheduler.runNow(link.nextStep);
      server!.reset!(it);
      run.drop(it);
    },
    told: () => "was dropped, and the server's socket got ECONNRESET",
  }),
  kind({
    name: 'delay',
    on: 'x',
    isDefault: always,
    needs: LIVE,
    fits: always,
    apply: (call, run) => run.later(run.lastFor(run.delay), call.hold()),
    told: (delay) => `was delayed for ${seconds(delay)}`,
  }),
  kind({
    name: 'drop',
    on: 'x',
    isDefault: always,
    needs: LIVE,
    fits: always,
    apply: (call) => call.drop(),
    told: () => 'was dropped, and its promise rejected',
  }),
  kind({
    name: 'crash',
    on: 's',
    isDefault: always,
    needs: 'a server that is started by a function: serveApp(url, start)',
    fits: (server) => server.isUp(),
    apply(server, run): void {
      for (const connection of server.connections()) run.drop(connection);
      server.crash();
      run.later(run.lastBeforeHealing(run.delay, 'the server starts again'), () => server.revive());
    },
    told: (delay) => `crashed, to start again ${seconds(delay)} later`,
  }),
  kind({
    name: 'offline',
    on: 'd',
    needs: RUN,
    fits: (_, { device }) => !device.is('offline') && !device.is('asleep'),
    apply(_, run): void {
      // First, so that what the listeners of `offline` send is not heard.
      for (const connection of run.reachable) run.drop(connection);
      run.device.goOffline(run.lastBeforeHealing(run.delay * OUTAGE_IN_DELAYS, 'online again'));
    },
    told: (delay) => `went offline for ${seconds(delay * OUTAGE_IN_DELAYS)}`,
  }),
  kind({
    name: 'hidden',
    on: 'd',
    needs: RUN,
    fits: (_, { device }) => !device.is('hidden') && !device.is('asleep'),
    // With no page to tell, all that it does is to hold back the timers of later instants.
    repeatsWithinInstant: ({ device }) => !device.hasPage,
    apply: (_, run) => run.device.hide(run.lastBeforeHealing(AWAY, 'visible again')),
    told: () => `had its page hidden for ${seconds(AWAY)}, which throttles the timers`,
  }),
  kind({
    name: 'sleep',
    on: 'd',
    needs: RUN,
    fits: (_, { device }) => !device.is('asleep'),
    apply(_, run): void {
      run.device.sleep(run.lastBeforeHealing(AWAY, 'awake again'));
      for (const connection of run.reachable) run.putToSleep(connection);
    },
    told: () => `went to sleep for ${seconds(AWAY)}`,
  }),
  kind({
    name: 'random',
    on: 'm',
    variants: ['least', 'greatest'],
    needs: 'a call of Math.random() before or during network.run()',
    fits: always,
    apply: (draw, _, end) => draw.choose(end === 'least' ? 0 : 1 - 2 ** -53),
    told: (_, end) => `gave the ${end} that it can`,
  }),
];

export const KIND_NAMES = /* @__PURE__ */ (() => [...new Set(KINDS.map(({ name }) => name))])();
