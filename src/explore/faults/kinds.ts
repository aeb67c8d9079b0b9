// This folder is about what can go wrong in a run. Each kind of fault is one entry of `KINDS`, which
// says where it can happen, what it does, and how a report describes it. To add a kind, add its entry
// and its name in this file: the options, the schedule's parser and the search all read this list.
//
// injector.ts applies a kind when the schedule says so, and effects.ts has the steps that kinds share.
import type { Channel } from '../../network/channel.js';
import { isConnection, type Connection } from '../../network/connection/connection.js';
import { OPEN } from '../../network/connection/ready-state.js';
import { seconds } from '../report/units.js';
import type { FaultEffects } from './effects.js';
import type { Subjects, SubjectType } from './subjects.js';
import type { Variant, Variants } from './variants.js';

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

/** One kind of fault, for one type of subject. */
export interface Kind<Type extends SubjectType = SubjectType> {
  readonly name: FaultKind;
  readonly subjectType: Type;
  /** Whether it is tried on this subject when there is no option `kinds`. If absent, it never is. */
  isDefault?(subject: Subjects[Type]): boolean;
  readonly variants?: Variants;
  /** What a scenario must have for this kind to apply. Completes the warning "It needs ...". */
  readonly needs: string;
  /** Whether it fires `offline` on the window, which the clients of earlier runs may hear too. */
  readonly firesOfflineEvent?: boolean;
  canApply(subject: Subjects[Type]): boolean;
  /** Whether it has the same effect at every point of one instant, so that one try is enough. */
  isSameWithinInstant?(subject: Subjects[Type]): boolean;
  apply(subject: Subjects[Type], effects: FaultEffects, variant: Variant): void;
  /** What happened, in words that follow the subject's name. `delayMs` is the option `delay`. */
  describe(delayMs: number, variant: Variant): string;
}

/** How long a page stays hidden, and a device asleep. */
const ABSENCE_MS = 180_000;
const GREATEST_RANDOM_NUMBER = 1 - 2 ** -53;

const NEEDS_LIVE_CONNECTION = 'a connection that is live during network.run()';
const NEEDS_OPEN_SOCKET = 'a socket that is open during network.run()';
const NEEDS_RUN = 'a call of network.run()';

/** An outage lasts six times the option `delay`. */
const outageMs = (delayMs: number): number => delayMs * 6;

const always = (): boolean => true;
const carriesData = ({ link }: Channel): boolean => !link.isSilent;
const isAcceptedSocket = (channel: Channel): channel is Connection =>
  carriesData(channel) && isConnection(channel) && channel.response?.status === 101;

/** Checks an entry against its own type of subject. */
const defineKind = <Type extends SubjectType>(kind: Kind<Type>): Kind => kind as unknown as Kind;

/** At one point, a search tries the kinds in this order. */
export const KINDS: readonly Kind[] = [
  defineKind({
    name: 'refuse',
    subjectType: 'connection',
    isDefault: always,
    variants: { option: 'statuses', implied: 503 },
    needs: 'a handshake or a request during network.run()',
    canApply: (channel) => carriesData(channel) && channel.canBeRefused,
    apply(channel, effects, status): void {
      channel.refuse(status as number);
      effects.cutOffServer(channel);
    },
    describe: (_, status) => `was refused with ${status}`,
  }),
  defineKind({
    name: 'drop',
    subjectType: 'connection',
    isDefault: always,
    needs: NEEDS_LIVE_CONNECTION,
    canApply: always,
    apply: (channel, effects) => effects.drop(channel),
    describe: () => 'was dropped',
  }),
  defineKind({
    name: 'close',
    subjectType: 'connection',
    isDefault: always,
    variants: { option: 'closeCodes', implied: 1012 },
    needs: NEEDS_OPEN_SOCKET,
    canApply: (channel) =>
      isAcceptedSocket(channel) && channel.readyState === OPEN && !channel.closeHandshake,
    apply(channel, effects, code): void {
      const details = { code: code as number, reason: '', wasClean: true };
      (channel as Connection).endByServer({ details });
      effects.cutOffServer(channel);
    },
    describe: (_, code) => `was closed by the server with ${code}`,
  }),
  defineKind({
    name: 'delay',
    subjectType: 'connection',
    isDefault: always,
    needs: NEEDS_LIVE_CONNECTION,
    canApply: carriesData,
    apply(channel, effects): void {
      effects.recordDuration(effects.delayMs);
      effects.stall(channel, effects.delayMs);
    },
    describe: (delayMs) => `was delayed for ${seconds(delayMs)}`,
  }),
  defineKind({
    name: 'outage',
    subjectType: 'connection',
    isDefault: always,
    needs: NEEDS_LIVE_CONNECTION,
    canApply: always,
    apply(channel, effects): void {
      effects.beginOutage(outageMs(effects.delayMs));
      effects.drop(channel);
    },
    describe: (delayMs) => `was dropped, and an outage of ${seconds(outageMs(delayMs))} began`,
  }),
  defineKind({
    name: 'silence',
    subjectType: 'connection',
    needs: NEEDS_LIVE_CONNECTION,
    canApply: carriesData,
    apply: (channel, effects) => effects.stall(channel, Infinity),
    describe: () => 'went silent',
  }),
  defineKind({
    name: 'linger',
    subjectType: 'connection',
    isDefault: (channel) => channel.hasRealServer,
    needs: NEEDS_OPEN_SOCKET,
    canApply: isAcceptedSocket,
    apply(channel, effects): void {
      effects.recordDuration(effects.delayMs);
      effects.stall(channel, effects.delayMs);
      effects.endForApplication(channel);
    },
    describe: (delayMs) => `was dropped, and the server heard of it only ${seconds(delayMs)} later`,
  }),
  defineKind({
    name: 'reset',
    subjectType: 'connection',
    needs: 'a real server, from serveApp()',
    canApply: (channel) => carriesData(channel) && channel.hasRealServer,
    apply(channel, effects): void {
      const { link } = channel;
      const hadSocket = channel.resetServerSocket();
      // A server that has no socket yet first gets the request, and is reset before it can answer.
      if (!hadSocket && link.nextStep) {
        effects.installation.network.scheduler.runStep(link.nextStep);
      }
      channel.resetServerSocket();
      effects.drop(channel);
    },
    describe: () => "was dropped, and the server's socket got ECONNRESET",
  }),
  defineKind({
    name: 'delay',
    subjectType: 'dependency',
    isDefault: always,
    needs: NEEDS_LIVE_CONNECTION,
    canApply: always,
    apply(call, effects): void {
      effects.recordDuration(effects.delayMs);
      const resume = call.pause();
      effects.after(effects.delayMs, resume);
    },
    describe: (delayMs) => `was delayed for ${seconds(delayMs)}`,
  }),
  defineKind({
    name: 'drop',
    subjectType: 'dependency',
    isDefault: always,
    needs: NEEDS_LIVE_CONNECTION,
    canApply: always,
    apply: (call) => call.drop(),
    describe: () => 'was dropped, and its promise rejected',
  }),
  defineKind({
    name: 'crash',
    subjectType: 'server',
    isDefault: always,
    needs: 'a server that is started by a function: serveApp(url, start)',
    canApply: (server) => server.isUp,
    apply(server, effects): void {
      // The clients learn of it as of any fault, each in a task of its own, and not at once as by hand.
      for (const channel of server.incoming()) effects.drop(channel);
      server.endProcess();
      effects.postponeHealing(effects.delayMs, 'the server starts again');
      effects.after(effects.delayMs, () => server.ensureStarted());
    },
    describe: (delayMs) => `crashed, to start again ${seconds(delayMs)} later`,
  }),
  defineKind({
    name: 'offline',
    subjectType: 'device',
    needs: NEEDS_RUN,
    firesOfflineEvent: true,
    canApply: (device) => !device.is('offline') && !device.is('asleep'),
    apply(device, effects): void {
      // The connections drop first, so that no server hears what the listeners of `offline` send.
      for (const channel of effects.applicationChannels) effects.drop(channel);
      effects.postponeHealing(outageMs(effects.delayMs), 'online again');
      device.goOffline(outageMs(effects.delayMs));
    },
    describe: (delayMs) => `went offline for ${seconds(outageMs(delayMs))}`,
  }),
  defineKind({
    name: 'hidden',
    subjectType: 'device',
    needs: NEEDS_RUN,
    canApply: (device) => !device.is('hidden') && !device.is('asleep'),
    // With no page there is no event, and the fault only holds back the timers of later instants.
    isSameWithinInstant: (device) => !device.hasPage,
    apply(device, effects): void {
      effects.postponeHealing(ABSENCE_MS, 'visible again');
      device.hide(ABSENCE_MS);
    },
    describe: () => `had its page hidden for ${seconds(ABSENCE_MS)}, which throttles the timers`,
  }),
  defineKind({
    name: 'sleep',
    subjectType: 'device',
    needs: NEEDS_RUN,
    canApply: (device) => !device.is('asleep'),
    apply(device, effects): void {
      effects.postponeHealing(ABSENCE_MS, 'awake again');
      device.sleep(ABSENCE_MS);
      for (const channel of effects.applicationChannels) effects.stallUntilAwake(channel);
    },
    describe: () => `went to sleep for ${seconds(ABSENCE_MS)}`,
  }),
  defineKind({
    name: 'random',
    subjectType: 'random',
    variants: ['least', 'greatest'],
    needs: 'a call of Math.random() before or during network.run()',
    canApply: always,
    apply(draw, _, extreme): void {
      draw.result = extreme === 'least' ? 0 : GREATEST_RANDOM_NUMBER;
    },
    describe: (_, extreme) => `gave the ${extreme} that it can`,
  }),
];

export const KIND_NAMES = /* @__PURE__ */ (() => [...new Set(KINDS.map(({ name }) => name))])();
