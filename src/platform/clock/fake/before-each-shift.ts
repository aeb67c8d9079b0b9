import type { Undo } from '../../../base/disposer.js';
import { replaceMembers } from '../../patch.js';

/** Shows each item that is about to leave a clock's queue of timers, which is when that timer runs. */
export function beforeEachShift<Item>(queue: Item[], listener: (item: Item) => void): Undo {
  function shift(): Item | undefined {
    if (queue.length > 0) listener(queue[0]!);
    return Array.prototype.shift.call(queue) as Item | undefined;
  }
  return replaceMembers(queue, { shift });
}
