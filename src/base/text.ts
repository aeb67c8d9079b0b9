const NON_ASCII = /[\u0080-\uffff]/;
const LONE_SURROGATES = /\p{Surrogate}/gu;

/** The text as it comes out of UTF-8, where a lone surrogate is U+FFFD. */
export function wellFormed(text: string): string {
  return text.isWellFormed?.() ? text : text.replace(LONE_SURROGATES, '\ufffd');
}

/** The UTF-8 length of well-formed text, without encoding it: Jest's jsdom has no TextEncoder. */
export function utf8Length(text: string): number {
  if (!NON_ASCII.test(text)) return text.length;
  let length = 0;
  for (let index = 0; index < text.length; index++) {
    length += utf8LengthOfCodeUnit(text.charCodeAt(index));
  }
  return length;
}

function utf8LengthOfCodeUnit(unit: number): number {
  if (unit < 0x80) return 1;
  if (unit < 0x800) return 2;
  // A pair of surrogates takes four bytes, so each half counts for two.
  const isSurrogate = unit >= 0xd800 && unit <= 0xdfff;
  return isSurrogate ? 2 : 3;
}
