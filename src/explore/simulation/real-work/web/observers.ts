// A browser calls its observers from real frames, which would fall on any instant of virtual time. So
// whenever an observer may have news, the run stands still until the browser has delivered that.
// `MutationObserver` needs none of this, as its callback is a microtask.
import type { Global } from '../../../../base/global.js';
import { afterDelay } from '../../../../base/real-clock.js';
import type { CallWatcher } from './call-watcher.js';

interface Observer {
  disconnect(): void;
}

/** A hidden page has no frames, and neither has one under the test's fake clock. */
const MAX_FRAME_WAIT_MS = 250;

const ANY_CHANGE = { subtree: true, childList: true, attributes: true, characterData: true };

export function watchObservers(watcher: CallWatcher, global: Partial<Global>): void {
  if (!global.document || !global.MutationObserver) return;
  const delivery = new Delivery(watcher, global as Global);

  for (const Class of [global.ResizeObserver, global.IntersectionObserver]) {
    watcher.afterEachCall(Class?.prototype, ['observe'], (_, observer: Observer) => {
      delivery.afterObserve(observer);
      delivery.followLayout();
    });
  }
  for (const Class of [global.PerformanceObserver, global.ReportingObserver]) {
    watcher.afterEachCall(Class?.prototype, ['observe'], (_, observer: Observer) =>
      delivery.afterObserve(observer),
    );
  }
  watcher.afterEachCall(global.Performance?.prototype, ['mark', 'measure'], () =>
    delivery.awaitIfObserved(),
  );
}

/** Makes the run wait until the observers that it has started have heard their news. */
class Delivery {
  readonly #watcher: CallWatcher;
  readonly #document: Document;
  readonly #requestRealFrame: (callback: () => void) => void;
  readonly #changes: MutationObserver;
  readonly #observers = new Set<Observer>();

  constructor(watcher: CallWatcher, global: Global) {
    this.#watcher = watcher;
    this.#document = global.document;
    this.#requestRealFrame = global.requestAnimationFrame.bind(global);
    this.#changes = new global.MutationObserver(() => this.awaitIfObserved());
  }

  afterObserve(observer: Observer): void {
    this.#observers.add(observer);
    // An observer that went on would call the code of this run during the next.
    this.#watcher.listener.atEnd(() => {
      observer.disconnect();
      this.#observers.delete(observer);
    });
    this.awaitIfObserved();
  }

  /** Any change of the document may change the size or the place of an element. */
  followLayout(): void {
    this.#changes.observe(this.#document, ANY_CHANGE);
    this.#watcher.listener.atEnd(() => this.#changes.disconnect());
  }

  awaitIfObserved(): void {
    if (this.#observers.size === 0) return;
    const end = this.#watcher.listener.begun();
    // Some observers are called in a task that the frame posts, so the wait ends with a second frame.
    this.#requestRealFrame(() => this.#requestRealFrame(end));
    afterDelay(MAX_FRAME_WAIT_MS, end);
  }
}
