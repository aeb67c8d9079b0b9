/** A character that people see as one, such as the emoji of a family, has at most about this many code units. */
const LOOK_AHEAD = 32;

/** The start of a text, of at most `limit` UTF-16 code units. The cut falls between whole characters. */
export function cutText(text: string, limit: number): string {
  if (text.length <= limit) return text;
  return text.slice(0, startOfCharacterAt(text.slice(0, limit + LOOK_AHEAD), limit));
}

function startOfCharacterAt(text: string, index: number): number {
  // Firefox has had a segmenter only since version 125.
  if (typeof Intl.Segmenter === 'function') {
    return new Intl.Segmenter().segment(text).containing(index)!.index;
  }
  const isInsideSurrogatePair = text.codePointAt(index - 1)! > 0xffff;
  return isInsideSurrogatePair ? index - 1 : index;
}
