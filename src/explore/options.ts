import { A_STRING, AN_OBJECT, checkFields, type Rule } from '../base/checks.js';
import { OPTION_RULES, type InstallOptions } from '../registry/install-options.js';
import { KINDS, type FaultKind } from './schedule.js';

/** Options of `explore()`. */
export interface ExploreOptions {
  /** The most faults in one run. Default: 2. */
  faults?: number;
  /** Default: all but `silence`, which only a client with a heartbeat can survive. */
  kinds?: readonly FaultKind[];
  /** How long a `delay` lasts, in milliseconds; an `outage` lasts six times that. Default: 5000. */
  delay?: number;
  /** Runs only this schedule, from a failure's message. */
  schedule?: string;
  /** Past this many runs it stops, warns, and is not `complete`. Default: 10,000. */
  maxRuns?: number;
  /** Options for each run's `install()`. */
  install?: InstallOptions;
}

export type Settings = Required<Omit<ExploreOptions, 'schedule'>>;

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
    install: AN_OBJECT,
  });
  checkFields('explore({ install })', 'option', options.install, OPTION_RULES);
  const { faults = 2, delay = 5000, maxRuns = 10_000, install = {}, kinds } = options;
  const chosen = KINDS.filter((kind) => kinds?.includes(kind) ?? kind !== 'silence');
  return { faults, delay, maxRuns, install, kinds: chosen };
}
