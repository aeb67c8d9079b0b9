// This folder is about what can go wrong in a run. Each kind of fault is one entry of `KINDS`, which
// says where it can happen, what it does, and how a report describes it. To add a kind, add its entry
// and its name in this file: the options, the schedule's parser and the search all read this list.
//
// injector.ts applies a kind when the schedule says so, and effects.ts has the helpers that kinds share.
import type { Channel } from '../../network/channel.js';
import { isConnection, type Connection } from '../../network/connection/connection.js';
import { OPEN } from '../../network/connection/ready-state.js';
import { isExchange, type HttpExchange } from '../../network/http/http-exchange.js';
import { seconds } from '../report/units.js';
import type { SimulatedDevice } from '../simulation/device/simulated-device.js';
import type { FaultEffects } from './effects.js';
import { dropIdleSockets } from './idle-proxy.js';
import type { Series, Subjects, SubjectType } from './subjects.js';
import type { Variant, Variants } from './variants.js';

/** What can go wrong: with a connection, a server, a device, the network, or a random number. */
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
  | 'random'
  | 'idle'
  | 'skew'
  | 'deploy';

/** One kind of fault, for one type of subject. */
export interface Kind<Type extends SubjectType = SubjectType> {
  /**
   * The kind's name in the options and in a schedule. The schedule's parser accepts one word of the
   * letters a to z, or two joined by a hyphen, and keeps `return` for an early return.
   */
  readonly name: FaultKind;
  /** Its name in a schedule, where another entry has the same name and the same type of subject. The same rules apply. */
  readonly notation?: string;
  readonly subjectType: Type;
  /** The points at which it can happen. Default: those of the series `main`. */
  readonly series?: readonly Series[];
  /**
   * Whether the kind is tried on this subject when there is no option `kinds`.
   * If absent, the kind is tried only when `kinds` names it or is 'all'.
   */
  isDefault?(subject: Subjects[Type]): boolean;
  readonly variants?: Variants;
  /** What a scenario must have for this kind to apply. Completes the warning "It needs ...". */
  readonly needs: string;
  /** Whether it fires `offline` on the window, which the clients of earlier runs may hear too. */
  readonly firesOfflineEvent?: boolean;
  canApply(subject: Subjects[Type]): boolean;
  /** Whether a search tries it where it can apply. Default: yes. A stored schedule does not ask. */
  isWorthTrying?(subject: Subjects[Type]): boolean;
  /** Whether it has the same effect at every point of one instant, so that one try is enough. */
  isSameWithinInstant?(subject: Subjects[Type]): boolean;
  apply(subject: Subjects[Type], effects: FaultEffects, variant: Variant): void;
  /** What happened, in words that follow the subject's name. `delayMs` is the option `delay`. */
  describe(delayMs: number, variant: Variant, subject: Subjects[Type]): string;
  /** The subject's name in a report, if that is not its usual one. */
  nameSubject?(subject: Subjects[Type]): string;
}

/** How long a page stays hidden, and a device asleep, unless the option `absences` says otherwise. */
export const DEFAULT_ABSENCE_MS = 180_000;
const ABSENCES: Variants = { option: 'absences', implied: DEFAULT_ABSENCE_MS };
/** The default of nginx's `proxy_read_timeout`, and of an AWS load balancer. */
const IDLE_LIMIT_MS = 60_000;
const SKEW_MS = 300_000;
const GREATEST_RANDOM_NUMBER = 1 - 2 ** -53;

const NEEDS_LIVE_CONNECTION = 'a connection that is live during network.run()';
const NEEDS_OPEN_SOCKET = 'a socket that is open during network.run()';
const NEEDS_RUN = 'a call of network.run()';

/** An outage lasts six times the option `delay`. */
const outageMs = (delayMs: number): number => delayMs * 6;

/**
 * How long a device stays offline. `offline` has no variants, so that argument carries the duration
 * that a scenario gave to `goOffline()`. A fault from a schedule has none, and lasts as long as an outage.
 */
const offlineMs = (delayMs: number, requestedMs: Variant): number =>
  (requestedMs as number | undefined) ?? outageMs(delayMs);

const hasAnswerBegun = (channel: Channel): boolean =>
  isExchange(channel) && channel.hasResponseBegun;

/** What both forms of `sleep` do, once the device sleeps. */
function suspendConnections(device: SimulatedDevice, effects: FaultEffects): void {
  for (const channel of effects.channelsOf(device)) effects.silenceUntilAwake(channel);
}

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
    // No status can replace one that has been sent. Older schedules may still name such a point.
    isWorthTrying: (channel) => !hasAnswerBegun(channel),
    apply(channel, effects, status): void {
      if (hasAnswerBegun(channel)) (channel as HttpExchange).breakOffResponse();
      else channel.refuse(status as number);
      effects.cutOffServer(channel);
    },
    describe: (_, status, channel) =>
      hasAnswerBegun(channel)
        ? 'was cut off after its answer had begun'
        : `was refused with ${status}`,
  }),
  defineKind({
    name: 'drop',
    subjectType: 'connection',
    series: ['main', 'timer'],
    isDefault: always,
    needs: NEEDS_LIVE_CONNECTION,
    canApply: always,
    apply: (channel, effects) => effects.drop(channel),
    describe: () => 'was dropped',
  }),
  defineKind({
    name: 'close',
    subjectType: 'connection',
    series: ['main', 'timer'],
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
      effects.silenceFor(channel, effects.delayMs);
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
    apply: (channel, effects) => effects.silenceFor(channel, Infinity),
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
      effects.silenceFor(channel, effects.delayMs);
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
    canApply: ({ instance }) => instance.isUp,
    apply({ group, instance }, effects): void {
      // The clients learn of it as of any fault, each in a task of its own, and not at once as by hand.
      for (const channel of instance.incoming()) effects.drop(channel);
      instance.endProcess();
      const name = group.instances.length > 1 ? `instance ${instance.number}` : 'the server';
      effects.postponeHealing(effects.delayMs, `${name} starts again`);
      effects.after(effects.delayMs, () => instance.ensureStarted());
    },
    describe: (delayMs) => `crashed, to start again ${seconds(delayMs)} later`,
  }),
  defineKind({
    name: 'offline',
    subjectType: 'device',
    needs: NEEDS_RUN,
    firesOfflineEvent: true,
    canApply: (device) => !device.is('offline') && !device.is('asleep'),
    apply(device, effects, requestedMs): void {
      const milliseconds = offlineMs(effects.delayMs, requestedMs);
      // The connections drop first, so that no server hears what the listeners of `offline` send.
      for (const channel of effects.channelsOf(device)) effects.drop(channel);
      effects.postponeHealingFor(device, 'offline', milliseconds);
      device.goOffline(milliseconds);
    },
    describe: (delayMs, requestedMs) =>
      `went offline for ${seconds(offlineMs(delayMs, requestedMs))}`,
  }),
  defineKind({
    name: 'hidden',
    subjectType: 'device',
    variants: ABSENCES,
    needs: NEEDS_RUN,
    canApply: (device) => !device.is('hidden') && !device.is('asleep'),
    // With no page there is no event, and the fault only holds back the timers of later instants.
    isSameWithinInstant: (device) => !device.hasPage,
    apply(device, effects, milliseconds): void {
      effects.postponeHealingFor(device, 'hidden', milliseconds as number);
      device.hide(milliseconds as number);
    },
    describe: (_, milliseconds) =>
      `had its page hidden for ${seconds(milliseconds as number)}, which throttles the timers`,
  }),
  // Systems differ in whether a timer counts the time asleep: https://github.com/whatwg/html/issues/6759
  defineKind({
    name: 'sleep',
    subjectType: 'device',
    variants: ABSENCES,
    needs: NEEDS_RUN,
    canApply: (device) => !device.is('asleep'),
    apply(device, effects, milliseconds): void {
      effects.postponeHealingFor(device, 'asleep', milliseconds as number);
      device.sleep(milliseconds as number);
      suspendConnections(device, effects);
    },
    describe: (_, milliseconds) => `went to sleep for ${seconds(milliseconds as number)}`,
  }),
  defineKind({
    name: 'sleep',
    notation: 'sleep-paused',
    subjectType: 'device',
    variants: ABSENCES,
    needs: NEEDS_RUN,
    canApply: (device) => !device.is('asleep'),
    isWorthTrying: (device) => device.hasSetTimers,
    apply(device, effects, milliseconds): void {
      effects.postponeHealingFor(device, 'asleep', milliseconds as number);
      device.sleepWithTimersPaused(milliseconds as number);
      suspendConnections(device, effects);
    },
    describe: (_, milliseconds) =>
      `went to sleep for ${seconds(milliseconds as number)}, with its timers paused`,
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
  defineKind({
    name: 'idle',
    subjectType: 'network',
    needs: NEEDS_RUN,
    canApply: (effects) => !effects.lastsUntilHealing('idle'),
    apply(effects): void {
      dropIdleSockets(effects, IDLE_LIMIT_MS, effects.beginUntilHealing('idle'));
    },
    describe: () => `began to drop each socket that is idle for ${seconds(IDLE_LIMIT_MS)}`,
    nameSubject: () => 'a proxy',
  }),
  defineKind({
    name: 'skew',
    subjectType: 'device',
    series: ['start'],
    variants: ['ahead', 'behind'],
    needs: NEEDS_RUN,
    canApply: always,
    apply(device, _, direction): void {
      device.skewMs = direction === 'ahead' ? SKEW_MS : -SKEW_MS;
    },
    describe: (_, direction) => `had its clock ${seconds(SKEW_MS)} ${direction}`,
  }),
  defineKind({
    name: 'deploy',
    subjectType: 'server',
    needs: 'a server that is started by a function: serveApp(url, start)',
    // A deploy is of the whole server, so the points of its first instance stand for all.
    canApply: ({ group, instance }) => instance.number === 1 && group.canDeploy,
    apply({ group }, effects): void {
      const deployed = group.deploy({
        onSignal: ({ description }) => effects.note(`SIGTERM for ${description}`),
        onKill(instance): void {
          effects.note(`${instance.description} was killed`);
          for (const channel of instance.incoming()) effects.drop(channel);
        },
      });
      effects.postponeHealingUntil(deployed, 'the deploy is over');
    },
    describe: () => 'was deployed anew',
    nameSubject: ({ group }) => group.description,
  }),
];

const MAIN_SERIES: readonly Series[] = ['main'];

/** The series in which a kind can happen. An early return, which has no kind, is in the main one. */
export function seriesOf(kind: Kind | undefined): readonly Series[] {
  return kind?.series ?? MAIN_SERIES;
}

export const KIND_NAMES = /* @__PURE__ */ (() => [...new Set(KINDS.map(({ name }) => name))])();
