const NON_ASCII = /[\u0080-\uffff]/;
const LONE_SURROGATES = /\p{Surrogate}/gu;

/** The text as it comes out of UTF-8, where a lone surrogate is U+FFFD. */
export function wellFormed(text: string): string {
  return text.isWellFormed?.() ? text : text.replace(LONE_SURROGATES, '\ufffd');
}

/** The UTF-8 length of well-formed text, without encoding it: Jest's jsdom has no TextEncoder. */
export function utf8Length(text: string): number {
  let length = text.length;
  if (!NON_ASCII.test(text)) return length;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit >= 0x80) length += unit < 0x800 || (unit & 0xf800) === 0xd800 ? 1 : 2;
  }
  return length;
}
