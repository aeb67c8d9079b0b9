import { element } from './element.js';

const BOTTOM_TOLERANCE_PX = 8;

/**
 * A scrolling area that follows its end, until the user scrolls away or unfolds something. Only those
 * acts stop it: the distance to the end also grows when an alert takes room, or a Blob has been read.
 */
export class ScrollingLog {
  readonly element: HTMLElement;
  #isFollowing = true;
  /** Where this class last scrolled to. A scroll event for any other position comes from the user. */
  #ownScrollTop = 0;

  constructor(...children: HTMLElement[]) {
    const attributes = {
      role: 'log',
      'aria-label': 'Transcript',
      // A screen reader would otherwise read a flood of messages aloud.
      'aria-live': 'off',
      tabindex: '0',
    };
    this.element = element('div', attributes, ...children);
    this.element.addEventListener('scroll', () => {
      if (this.element.scrollTop !== this.#ownScrollTop) this.#isFollowing = this.#isAtEnd;
    });
    this.element.addEventListener('click', ({ target }) => {
      if ((target as Element).closest('summary')) this.#isFollowing = false;
    });
  }

  get isFollowing(): boolean {
    return this.#isFollowing || this.#isAtEnd;
  }

  follow(): void {
    this.#isFollowing = true;
  }

  /** Runs `change`, which changes the content, and then scrolls to the end if the log is following. */
  update(change: () => void): void {
    if (this.#isAtEnd) this.#isFollowing = true;
    const heightBefore = this.element.scrollHeight;
    change();
    // Scrolling for no reason would cancel a smooth scroll that the user has just begun.
    const needsScroll = !this.#isAtEnd || this.element.scrollHeight !== heightBefore;
    if (this.#isFollowing && needsScroll) {
      this.element.scrollTop = this.element.scrollHeight;
      this.#ownScrollTop = this.element.scrollTop;
    }
  }

  get #isAtEnd(): boolean {
    const { scrollHeight, scrollTop, clientHeight } = this.element;
    return scrollHeight - scrollTop - clientHeight < BOTTOM_TOLERANCE_PX;
  }
}
