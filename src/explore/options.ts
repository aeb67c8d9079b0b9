import { A_STRING, AN_OBJECT, checkFields, checkValue, type ArgumentRule } from '../base/checks.js';
import { usageErrorIn } from '../base/errors.js';
import { OPTION_RULES, type InstallOptions } from '../installation/install-options.js';
import { A_SIGNAL, checkNotAborted } from '../installation/signal.js';
import { DEFAULT_ABSENCE_MS, KIND_NAMES, KINDS, type FaultKind } from './faults/kinds.js';
import type { FaultSelection } from './faults/enabled-faults.js';
import { isFromOption, VARIANT_RULES, type VariantOption } from './faults/variants.js';

/** Options of `explore()`. */
export interface ExploreOptions {
  /** The most faults in one run. Default: 2. */
  faults?: number;
  /**
   * The kinds of fault to try. `'all'` grows with releases, so give a list to keep the kinds fixed.
   *
   * Default: `refuse`, `drop`, `close`, `delay` and `outage`. With `serveApp()`, also `linger`, and
   * `crash` if the server has a start function.
   */
  kinds?: 'all' | readonly FaultKind[];
  /** Kinds to leave out. */
  except?: readonly FaultKind[];
  /**
   * The codes that the fault `close` tries. Default: 1012. With `kinds: 'all'`: 1001, 1011 and
   * 1012.
   */
  closeCodes?: readonly number[];
  /**
   * The HTTP statuses that the fault `refuse` tries. Default: 503. With `kinds: 'all'`: 429, 502
   * and 503.
   */
  statuses?: readonly number[];
  /**
   * How long `hidden` and `sleep` last, as a list of milliseconds to try. Default: three minutes; under
   * `kinds: 'all'`, also thirty.
   *
   * @example
   * await explore(scenario, { kinds: ['hidden', 'sleep'], absences: [20_000, 3_600_000] });
   */
  absences?: readonly number[];
  /**
   * How many milliseconds the faults `delay`, `linger` and `crash` last. `outage` and `offline`
   * last six times as long. Default: 5000.
   */
  delay?: number;
  /** Runs only one case. Copy its schedule from a failure's message. */
  schedule?: string;
  /**
   * Stops the search after this many runs. The search then passes with a warning, and `complete` is
   * false. Default: 10,000, or no limit if you give `maxTime`.
   */
  maxRuns?: number;
  /**
   * Stops the search after this many real milliseconds. The search then passes with a warning, and
   * `complete` is false. The runs that are most likely to fail come first.
   */
  maxTime?: number;
  /**
   * Runs one of `count` shares of the search, so that several CI jobs can split it. Number the jobs
   * from 0 to `count - 1`, or from 1 to `count`. Either range covers every run.
   */
  shard?: { index: number; count: number };
  /** Options for each run's `install()`. */
  install?: InstallOptions;
  /**
   * Stops the search when the signal aborts, and `explore()` then rejects. Use it under a runner
   * for which ws-double has no entry, such as `node:test`.
   *
   * @example
   * test('recovers', (t) => explore(scenario, { signal: t.signal }));
   */
  signal?: AbortSignal;
}

/** Options of `simulate()`. */
export type SimulateOptions = Pick<ExploreOptions, 'install' | 'signal'>;

/** The options, checked and with their defaults filled in. */
export interface Settings extends FaultSelection {
  readonly faults: number;
  readonly delay: number;
  readonly maxRuns: number;
  readonly maxTime: number;
  readonly shard: { index: number; count: number };
  readonly install: InstallOptions;
  readonly signal: AbortSignal | undefined;
  /** Whether the option `kinds` is `'all'`. */
  readonly hasAllKinds: boolean;
}

const DEFAULT_FAULTS = 2;
const DEFAULT_DELAY_MS = 5000;
const LONG_ABSENCE_MS = 1_800_000;
const DEFAULT_MAX_RUNS = 10_000;

const isWholeFrom = (least: number, value: unknown): boolean =>
  Number.isInteger(value) && (value as number) >= least;

const atLeast = (least: number): ArgumentRule => [
  `a whole number, ${least} or more`,
  (value) => isWholeFrom(least, value),
];

const isListOfKinds = (value: unknown): value is FaultKind[] =>
  Array.isArray(value) && value.every((name) => KIND_NAMES.includes(name));

export function toSettings(options: ExploreOptions): Settings {
  checkTypes(options);
  const hasAllKinds = options.kinds === 'all';
  const {
    faults = DEFAULT_FAULTS,
    delay = DEFAULT_DELAY_MS,
    maxTime = Infinity,
    maxRuns = options.maxTime ? Infinity : DEFAULT_MAX_RUNS,
    closeCodes = hasAllKinds ? [1001, 1011, 1012] : [1012],
    statuses = hasAllKinds ? [429, 502, 503] : [503],
    absences = hasAllKinds ? [DEFAULT_ABSENCE_MS, LONG_ABSENCE_MS] : [DEFAULT_ABSENCE_MS],
    except = [],
    install = {},
  } = options;
  const kinds = options.kinds === 'all' ? KIND_NAMES : options.kinds?.slice();
  const enabledKinds = (kinds ?? defaultKinds()).filter((name) => !except.includes(name));
  checkHasEffect(options, enabledKinds);
  return {
    faults,
    delay,
    maxRuns,
    maxTime,
    install,
    kinds,
    hasAllKinds,
    signal: options.signal,
    shard: toShard(options),
    except: [...except],
    closeCodes: [...new Set(closeCodes)],
    statuses: [...new Set(statuses)],
    absences: [...new Set(absences)],
  };
}

/** The settings of one run with no fault but the scenario's own. */
export function toSimulationSettings(options: SimulateOptions): Settings {
  checkFields('simulate()', 'option', options, { install: AN_OBJECT, signal: A_SIGNAL });
  checkInstallAndSignal('simulate', options);
  return toSettings({ ...options, faults: 0 });
}

function checkTypes(options: ExploreOptions): void {
  const listOfKinds = `a list of some of ${KIND_NAMES.join(', ')}`;
  checkFields('explore()', 'option', options, {
    faults: atLeast(0),
    kinds: [
      `'all', or ${listOfKinds}`,
      (value) => value === 'all' || (isListOfKinds(value) && value.length > 0),
    ],
    except: [listOfKinds, isListOfKinds],
    ...VARIANT_RULES,
    delay: atLeast(1),
    schedule: A_STRING,
    maxRuns: ['a whole number, 1 or more', (value) => value === Infinity || isWholeFrom(1, value)],
    maxTime: [
      'a number of milliseconds, more than 0',
      (value) => typeof value === 'number' && value > 0,
    ],
    shard: AN_OBJECT,
    install: AN_OBJECT,
    signal: A_SIGNAL,
  });
  checkInstallAndSignal('explore', options);
}

function checkInstallAndSignal(name: string, { install, signal }: SimulateOptions): void {
  checkFields(`${name}({ install })`, 'option', install, OPTION_RULES);
  if (install?.signal) {
    const whole = name === 'explore' ? 'search' : 'simulation';
    const problem = `the option 'signal' is for the whole ${whole}. Write ${name}(scenario, { signal }).`;
    throw usageErrorIn(`${name}({ install })`, problem, TypeError);
  }
  checkNotAborted(`${name}()`, signal);
}

function defaultKinds(): FaultKind[] {
  return KINDS.filter((kind) => kind.isDefault).map((kind) => kind.name);
}

/** Refuses options that would do nothing with these kinds. */
function checkHasEffect(options: ExploreOptions, kinds: readonly FaultKind[]): void {
  const refuse = (problem: string): Error => usageErrorIn('explore()', problem, TypeError);
  if (kinds.length === 0) {
    throw refuse("the option 'except' leaves no kind to try. For no fault at all, give faults: 0.");
  }
  for (const option of Object.keys(VARIANT_RULES) as VariantOption[]) {
    const users = KINDS.filter(
      ({ variants }) => isFromOption(variants) && variants.option === option,
    );
    const names = [...new Set(users.map(({ name }) => name))];
    if (!options[option] || names.some((name) => kinds.includes(name))) continue;
    throw refuse(
      `the option '${option}' is for the kind '${names.join("' or '")}', which is left out. Add that kind, or leave the option out.`,
    );
  }
}

function toShard({ shard, schedule }: ExploreOptions): Settings['shard'] {
  if (!shard) return { index: 0, count: 1 };
  const call = 'explore({ shard })';
  checkFields(call, 'field', shard, { index: atLeast(0), count: atLeast(1) });
  const { index, count } = shard;
  checkValue(call, "the field 'count'", count, atLeast(1));
  checkValue(call, "the field 'index'", index, [`from 0 to ${count}`, () => index <= count]);
  if (schedule === undefined) return { index, count };
  throw usageErrorIn(
    call,
    "the options 'schedule' and 'shard' cannot be given together. Leave one out.",
  );
}
