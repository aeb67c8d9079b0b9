import { A_STRING, AN_OBJECT, checkFields, checkValue, type Rule } from '../base/checks.js';
import { mistakeIn } from '../base/errors.js';
import { OPTION_RULES, type InstallOptions } from '../registry/install-options.js';
import { KINDS, type FaultKind } from './search/schedule.js';

/** Options of `explore()`. */
export interface ExploreOptions {
  /** The most faults in one run. Default: 2. */
  faults?: number;
  /** Default: all but `silence`, which only a client with a heartbeat can survive, and `linger` only on `serveApp()`. */
  kinds?: readonly FaultKind[];
  /** How long a `delay` or a `linger` lasts, in milliseconds; an `outage` lasts six times that. Default: 5000. */
  delay?: number;
  /** Runs only this schedule, from a failure's message. */
  schedule?: string;
  /** Past this many runs it stops, warns, and is not `complete`. Default: 10,000. */
  maxRuns?: number;
  /** Runs one of `count` shares of the search. Count `index` from 0 or from 1: either way, they cover it all. */
  shard?: { index: number; count: number };
  /** Options for each run's `install()`. */
  install?: InstallOptions;
}

export type Settings = Required<Omit<ExploreOptions, 'schedule' | 'kinds'>> &
  Pick<ExploreOptions, 'kinds'>;

const atLeast = (least: number): Rule => [
  `a whole number, ${least} or more`,
  (value) => Number.isInteger(value) && (value as number) >= least,
];

export function toSettings(options: ExploreOptions): Settings {
  checkFields('explore()', 'option', options, {
    faults: atLeast(0),
    kinds: [
      `a list of some of ${KINDS.join(', ')}`,
      (value) =>
        Array.isArray(value) && value.length > 0 && value.every((it) => KINDS.includes(it)),
    ],
    delay: atLeast(1),
    schedule: A_STRING,
    maxRuns: [atLeast(1)[0], (value) => value === Infinity || atLeast(1)[1](value)],
    shard: AN_OBJECT,
    install: AN_OBJECT,
  });
  checkFields('explore({ install })', 'option', options.install, OPTION_RULES);
  const { faults = 2, delay = 5000, maxRuns = 10_000, install = {}, kinds } = options;
  return { faults, delay, maxRuns, install, kinds: kinds && [...kinds], shard: toShard(options) };
}

function toShard({ shard, schedule }: ExploreOptions): Settings['shard'] {
  if (!shard) return { index: 0, count: 1 };
  const call = 'explore({ shard })';
  checkFields(call, 'field', shard, { index: atLeast(0), count: atLeast(1) });
  const { index, count } = shard;
  checkValue(call, "the field 'count'", count, atLeast(1));
  checkValue(call, "the field 'index'", index, [`from 0 to ${count}`, () => index <= count]);
  if (schedule === undefined) return { index, count };
  throw mistakeIn(call, 'a schedule is one run, which cannot be shared. Leave one of them out.');
}
