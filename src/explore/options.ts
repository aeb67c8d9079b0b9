import { A_STRING, AN_OBJECT, checkFields, checkValue, type ArgumentRule } from '../base/checks.js';
import { usageErrorIn } from '../base/errors.js';
import { isFrameCloseCode } from '../network/connection/close-frame.js';
import { OPTION_RULES, type InstallOptions } from '../installation/install-options.js';
import { KIND_NAMES, KINDS, type FaultKind } from './faults/kinds.js';
import type { Wanted } from './faults/enabled-faults.js';

/** Options of `explore()`. */
export interface ExploreOptions {
  /** The most faults in one run. Default: 2. */
  faults?: number;
  /**
   * What may go wrong: `'all'`, or a list. Default: `refuse`, `drop`, `close`, `delay` and `outage`;
   * with `serveApp()` also `linger`, and `crash` if it has a `start`.
   */
  kinds?: 'all' | readonly FaultKind[];
  /** Kinds to leave out. */
  except?: readonly FaultKind[];
  /** What `close` tries. Default: 1012; under `kinds: 'all'`, 1001, 1011 and 1012. */
  closeCodes?: readonly number[];
  /** What `refuse` tries. Default: 503; under `kinds: 'all'`, 429, 502 and 503. */
  statuses?: readonly number[];
  /** How long a `delay`, a `linger` or a `crash` lasts, in milliseconds; an `outage` or `offline` lasts six times that. Default: 5000. */
  delay?: number;
  /** Runs only this schedule, from a failure's message. */
  schedule?: string;
  /** Past this many runs it stops, warns, and is not `complete`. Default: 10,000, or none with `maxTime`. */
  maxRuns?: number;
  /** The same for real milliseconds. Under a limit, the likeliest schedules go first. */
  maxTime?: number;
  /** Runs one of `count` shares of the search. Count `index` from 0 or from 1: either way, they cover it all. */
  shard?: { index: number; count: number };
  /** Options for each run's `install()`. */
  install?: InstallOptions;
}

export interface Settings
  extends
    Wanted,
    Required<
      Pick<ExploreOptions, 'faults' | 'delay' | 'maxRuns' | 'maxTime' | 'shard' | 'install'>
    > {
  readonly isAll: boolean;
}

const atLeast = (least: number): ArgumentRule => [
  `a whole number, ${least} or more`,
  (value) => Number.isInteger(value) && (value as number) >= least,
];

const listOf = (what: string, accepts: (each: never) => boolean, least = 1): ArgumentRule => [
  `a list of ${what}`,
  (value) => Array.isArray(value) && value.length >= least && value.every(accepts as () => boolean),
];

export const VARIANT_RULES = {
  closeCodes: listOf(
    'codes that a server can send (1000-1003, 1007-1014 or 3000-4999)',
    (code: number) => Number.isInteger(code) && isFrameCloseCode(code),
  ),
  statuses: listOf(
    'HTTP statuses from 300 to 599',
    (status: number) => Number.isInteger(status) && status >= 300 && status <= 599,
  ),
};

export function toSettings(options: ExploreOptions): Settings {
  const someKinds = (least: number): ArgumentRule =>
    listOf(`some of ${KIND_NAMES.join(', ')}`, (it) => KIND_NAMES.includes(it), least);
  checkFields('explore()', 'option', options, {
    faults: atLeast(0),
    kinds: [`'all', or ${someKinds(1)[0]}`, (value) => value === 'all' || someKinds(1)[1](value)],
    except: someKinds(0),
    ...VARIANT_RULES,
    delay: atLeast(1),
    schedule: A_STRING,
    maxRuns: [atLeast(1)[0], (value) => value === Infinity || atLeast(1)[1](value)],
    maxTime: ['a number of milliseconds, more than 0', (it) => typeof it === 'number' && it > 0],
    shard: AN_OBJECT,
    install: AN_OBJECT,
  });
  checkFields('explore({ install })', 'option', options.install, OPTION_RULES);
  const isAll = options.kinds === 'all';
  const { faults = 2, delay = 5000, maxTime = Infinity, install = {}, except = [] } = options;
  const { maxRuns = options.maxTime ? Infinity : 10_000 } = options;
  const { closeCodes = isAll ? [1001, 1011, 1012] : [1012] } = options;
  const { statuses = isAll ? [429, 502, 503] : [503] } = options;
  const kinds = isAll ? KIND_NAMES : options.kinds && [...(options.kinds as FaultKind[])];
  checkHasEffect(
    options,
    (kinds ?? defaultKinds()).filter((it) => !except.includes(it)),
  );
  return {
    ...{ faults, delay, maxRuns, maxTime, install, kinds, isAll, shard: toShard(options) },
    except: [...except],
    closeCodes: [...new Set(closeCodes)],
    statuses: [...new Set(statuses)],
  };
}

const defaultKinds = (): FaultKind[] => KINDS.flatMap((it) => (it.isDefault ? it.name : []));

function checkHasEffect(options: ExploreOptions, kinds: readonly FaultKind[]): void {
  const refuse = (problem: string): Error => usageErrorIn('explore()', problem, TypeError);
  if (kinds.length === 0) {
    throw refuse("the option 'except' leaves no kind to try. For no fault at all, give faults: 0.");
  }
  for (const { name, variants } of KINDS) {
    if (!variants || !('option' in variants) || !options[variants.option] || kinds.includes(name)) {
      continue;
    }
    throw refuse(
      `the option '${variants.option}' is for the kind '${name}', which is left out. Add that kind, or leave the option out.`,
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
  throw usageErrorIn(call, 'a schedule is one run, which cannot be shared. Leave one of them out.');
}
