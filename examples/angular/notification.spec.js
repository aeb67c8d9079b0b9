import '@angular/compiler';
import { Component, inject, NgZone } from '@angular/core';
import { fakeAsync, TestBed, tick } from '@angular/core/testing';
import { BrowserTestingModule, platformBrowserTesting } from '@angular/platform-browser/testing';
import { NotificationService } from './notification.service.ts';

TestBed.initTestEnvironment(BrowserTestingModule, platformBrowserTesting());

const { advanceTime, connections, flushServers, install, serve, uninstall } = jasmine.ws();

describe('the notification service', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('reconnects after three seconds', fakeAsync(() => {
    const server = serve('/notifications');
    const service = TestBed.inject(NotificationService);
    const texts = [];
    service.listen('mail').subscribe((text) => texts.push(text));
    advanceTime(0);

    connections().mostRecent().drop();
    advanceTime(3000);
    server.broadcast('{"topic":"mail","text":"New mail"}');
    expect(texts).toEqual(['New mail']);
  }));

  it('adds and removes listeners while it is connected', () => {
    const service = TestBed.inject(NotificationService);
    const connection = connections().mostRecent();
    connection.openHandshake().respond();
    expect(connection).not.toHaveListeners('message');

    const subscriptions = ['mail', 'chat'].map((topic) => service.listen(topic).subscribe());
    expect(connection.getEventListeners('message')).toHaveSize(2);
    for (const subscription of subscriptions) subscription.unsubscribe();
    expect(connection).not.toHaveListeners('message');

    TestBed.resetTestingModule();
    expect(connection).toBeClosing();
    expect(connection).not.toHaveListeners();
  });

  it('has each listener run in the zone that added it', () => {
    const zone = TestBed.inject(NgZone);
    const service = TestBed.inject(NotificationService);
    const connection = connections().mostRecent();
    connection.openHandshake().respond();

    const inAngular = [];
    const note = () => inAngular.push(NgZone.isInAngularZone());
    zone.run(() => service.listen('mail').subscribe(note));
    zone.runOutsideAngular(() => service.listen('mail').subscribe(note));
    zone.run(() => (connection.onmessage = note));
    connection.emitJson({ topic: 'mail' });
    zone.run(() => connection.emitJson({ topic: 'mail' }));
    expect(inAngular).toEqual([true, false, true, true, false, true]);
  });

  it('sets off change detection', () => {
    const Toast = Component({ template: '{{ text }}' })(
      class {
        text = 'Nothing yet';
        subscription = inject(NotificationService)
          .listen('mail')
          .subscribe((text) => (this.text = text));
      },
    );
    const fixture = TestBed.createComponent(Toast);
    fixture.autoDetectChanges();
    connections().mostRecent().openHandshake().respond();
    connections().mostRecent().emitJson({ topic: 'mail', text: 'New mail' });
    expect(fixture.nativeElement.textContent).toBe('New mail');
  });

  // Without `flush`, fakeAsync fails a test that leaves a timer.
  const strictly = (body) => fakeAsync(body, { flush: false });

  it(
    'leaves fakeAsync no timer, even with a step and a wait pending',
    strictly(() => {
      serve('/notifications', { message: (data, connection) => connection.emitMessage(data) });
      const service = TestBed.inject(NotificationService);
      flushServers();
      let heard;
      connections()
        .mostRecent()
        .nextMessage()
        .then((data) => (heard = data));
      connections().mostRecent().send('hello');
      connections('/never').next();
      tick();
      expect([service.online(), heard]).toEqual([true, 'hello']);
    }),
  );

  it('can be awaited outside fakeAsync', async () => {
    serve('/notifications', { open: (connection) => connection.send('ready') });
    TestBed.inject(NotificationService);
    await expectAsync(await connections().next()).toEventuallySend('ready');
  });
});
