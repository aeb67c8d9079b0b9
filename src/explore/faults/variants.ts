// Some kinds of fault come in variants, such as the code with which `close` closes.
import type { ArgumentRule } from '../../base/checks.js';
import { MAX_DELAY } from '../../base/test-clock.js';
import { isFrameCloseCode } from '../../network/connection/close-frame.js';

export type Variant = number | string | undefined;

/** The options of `explore()` that list variants. */
export type VariantOption = 'closeCodes' | 'statuses' | 'absences';

export interface VariantsFromOption {
  readonly option: VariantOption;
  /** The variant that a schedule means when it names none. */
  readonly implied: number;
}

/** A kind's variants are either the numbers in an option, or a fixed list of words. */
export type Variants = VariantsFromOption | readonly string[];

/** A rule for a list of at least one whole number. */
function numbersRule(what: string, accepts: (each: number) => boolean): ArgumentRule {
  const isValid = (each: number): boolean => Number.isInteger(each) && accepts(each);
  return [
    `a list of ${what}`,
    (list) => Array.isArray(list) && list.length > 0 && list.every(isValid),
  ];
}

export const VARIANT_RULES: Record<VariantOption, ArgumentRule> = {
  closeCodes: numbersRule(
    'codes that a server can send (1000-1003, 1007-1014 or 3000-4999)',
    isFrameCloseCode,
  ),
  statuses: numbersRule(
    'HTTP statuses from 300 to 599',
    (status) => status >= 300 && status <= 599,
  ),
  absences: numbersRule(
    `whole numbers of milliseconds, from 1 to ${MAX_DELAY}`,
    (milliseconds) => milliseconds >= 1 && milliseconds <= MAX_DELAY,
  ),
};

export function isFromOption(variants: Variants | undefined): variants is VariantsFromOption {
  return variants !== undefined && 'option' in variants;
}

export function isValidVariant(variants: Variants, variant: Variant): boolean {
  if (!isFromOption(variants)) return variants.includes(variant as string);
  const [, acceptsList] = VARIANT_RULES[variants.option];
  return acceptsList([variant]);
}
