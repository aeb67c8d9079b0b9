// Runs with zone.js, and in the plain Karma suite without it.
import '@angular/compiler';
import {
  Component,
  createComponent,
  provideZoneChangeDetection,
  provideZonelessChangeDetection,
  signal,
} from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { URL } from '../support/sockets.js';
import { expectTold } from '../support/verdicts.js';

const hasZone = 'Zone' in globalThis;

/** It connects from change detection. With zone.js its state is a plain field, which only the zone notices. */
class Feed {
  isLeaky = false;
  #wanted = hasZone ? { value: 0 } : signal(0);
  #made = 0;
  #socket;
  #timer;

  get attempt() {
    return hasZone ? this.#wanted.value : this.#wanted();
  }

  ngOnInit() {
    Promise.resolve().then(this.#again);
  }

  connect() {
    if (this.#made === this.attempt) return;
    this.#made = this.attempt;
    this.#socket = new WebSocket(URL);
    const retry = this.isLeaky ? () => new WebSocket(URL) : this.#again;
    this.#socket.onclose = () => (this.#timer = setTimeout(retry, 1000));
  }

  ngOnDestroy() {
    if (!this.isLeaky) clearTimeout(this.#timer);
    Object.assign(this.#socket, { onclose: null }).close();
  }

  #again = () => (hasZone ? this.#wanted.value++ : this.#wanted.update((count) => count + 1));
}
Component({ selector: 'test-feed', template: '{{ connect() }}' })(Feed);

describe(`explore() on Angular ${hasZone ? 'with' : 'without'} zone.js`, () => {
  it('tells a leaky component from a sound one', () => {
    const provide = hasZone ? provideZoneChangeDetection : provideZonelessChangeDetection;
    return expectTold((isLeaky) => {
      let application;
      createApplication({ providers: [provide()] }).then((made) => {
        application = made;
        const component = createComponent(Feed, { environmentInjector: made.injector });
        component.instance.isLeaky = isLeaky;
        made.attachView(component.hostView);
      });
      return () => application.destroy();
    }, /^refuse:c1@\dms#1$/);
  }, 60_000);
});
