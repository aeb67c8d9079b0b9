import type { NumberedAction, Schedule } from '../schedule/schedule.js';
import { KINDS, seriesOf, type FaultKind, type Kind } from './kinds.js';
import type { Series, Subjects, SubjectType } from './subjects.js';
import { isFromOption, type Variant, type VariantOption } from './variants.js';

/** The options that say which faults are tried. */
export interface FaultSelection extends Readonly<Record<VariantOption, readonly number[]>> {
  /** Undefined for the default kinds. */
  readonly kinds: readonly FaultKind[] | undefined;
  readonly except: readonly FaultKind[];
}

/** Selects just the faults of a schedule, whatever the other options say. */
export function selectionFor(schedule: Schedule): FaultSelection {
  function variantsFor(option: VariantOption): number[] {
    const choices = schedule.filter(
      ({ kind }) => isFromOption(kind?.variants) && kind.variants.option === option,
    );
    return [...new Set(choices.map(({ variant }) => Number(variant)))];
  }
  return {
    kinds: schedule.flatMap(({ kind }) => kind?.name ?? []),
    except: [],
    statuses: variantsFor('statuses'),
    closeCodes: variantsFor('closeCodes'),
    absences: variantsFor('absences'),
  };
}

/** The actions of some kinds, and the lists that have been made of those and one further kind. */
interface SharedList {
  readonly actions: readonly NumberedAction[];
  readonly extendedBy: Map<Kind, SharedList>;
}

/** The faults that one search tries. */
export class EnabledFaults {
  /** How many there are, with each variant counted. */
  readonly count: number;
  readonly #selection: FaultSelection;
  readonly #kindsByType = new Map<SubjectType, Kind[]>();
  readonly #actionsByKind = new Map<Kind, NumberedAction[]>();
  /** A search keeps a list of actions for every point, so equal lists are shared to save memory. */
  readonly #emptyList: SharedList = { actions: [], extendedBy: new Map() };
  readonly #offeredKinds = new Set<FaultKind>();

  constructor(selection: FaultSelection) {
    this.#selection = selection;
    let count = 0;
    for (const kind of KINDS.filter((each) => this.#isEnabled(each))) {
      const earlierKinds = this.#kindsByType.get(kind.subjectType) ?? [];
      this.#kindsByType.set(kind.subjectType, [...earlierKinds, kind]);
      const kindNumber = this.#actionsByKind.size + 1;
      const variants = this.#variantsOf(kind);
      const actions = variants.map((variant) => ({ kind, variant, number: ++count, kindNumber }));
      this.#actionsByKind.set(kind, actions);
    }
    this.count = count;
  }

  /** Whether any kind is enabled for subjects of this type. */
  has(type: SubjectType): boolean {
    return this.#kindsByType.has(type);
  }

  /** The enabled kinds that are worth trying on this subject now, at a point of this series. */
  kindsFor<Type extends SubjectType>(type: Type, subject: Subjects[Type], series: Series): Kind[] {
    return (this.#kindsByType.get(type) ?? []).filter(
      (kind) =>
        seriesOf(kind).includes(series) &&
        this.#isEnabledFor(kind, subject) &&
        kind.canApply(subject) &&
        (kind.isWorthTrying?.(subject) ?? true),
    );
  }

  /** Returns every variant of these kinds, and remembers that the search was offered them. */
  offer(kinds: readonly Kind[]): readonly NumberedAction[] {
    let list = this.#emptyList;
    for (const kind of kinds) list = list.extendedBy.get(kind) ?? this.#extend(list, kind);
    return list.actions;
  }

  /** The kinds that the option `kinds` lists, and that could be applied at no point so far. */
  neverOffered(): Kind[] {
    const { kinds = [], except } = this.#selection;
    const names = kinds.filter((name) => !this.#offeredKinds.has(name) && !except.includes(name));
    return names.map((name) => KINDS.find((kind) => kind.name === name)!);
  }

  #extend(list: SharedList, kind: Kind): SharedList {
    const actions = [...list.actions, ...this.#actionsByKind.get(kind)!];
    const extended: SharedList = { actions, extendedBy: new Map() };
    list.extendedBy.set(kind, extended);
    this.#offeredKinds.add(kind.name);
    return extended;
  }

  #isEnabled(kind: Kind): boolean {
    const { kinds, except } = this.#selection;
    if (except.includes(kind.name)) return false;
    // A dependency can list kinds of its own, whatever the option `kinds` says.
    if (kind.subjectType === 'dependency') return true;
    return kinds ? kinds.includes(kind.name) : kind.isDefault !== undefined;
  }

  #isEnabledFor(kind: Kind, subject: Subjects[SubjectType]): boolean {
    const isCall = kind.subjectType === 'dependency';
    const ownKinds = isCall ? (subject as Subjects['dependency']).kinds : undefined;
    const listed: readonly FaultKind[] | undefined = ownKinds ?? this.#selection.kinds;
    return listed ? listed.includes(kind.name) : kind.isDefault!(subject);
  }

  #variantsOf({ variants }: Kind): readonly Variant[] {
    return isFromOption(variants) ? this.#selection[variants.option] : (variants ?? [undefined]);
  }
}
