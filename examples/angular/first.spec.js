import { fakeAsync, TestBed } from '@angular/core/testing';
import 'ws-double/jasmine';
import { NotificationService } from './notification.service';

const { advanceTime, connections, flushServersAsync, install, serve, uninstall } = jasmine.ws();

describe('NotificationService', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('comes back online when the server does', fakeAsync(() => {
    const server = serve('/notifications');
    const service = TestBed.inject(NotificationService);
    advanceTime(0);
    expect(service.online()).toBe(true);

    server.goOffline();
    advanceTime(60_000);
    expect(service.online()).toBe(false);

    server.goOnline();
    advanceTime(3000);
    expect(service.online()).toBe(true);
  }));
});

describe('the listeners of NotificationService', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  it('passes on the notices of one topic', () => {
    const texts = [];
    const service = TestBed.inject(NotificationService);
    service.listen('mail').subscribe((text) => texts.push(text));

    const connection = connections().mostRecent();
    connection.openHandshake().respond();
    connection.emitJson({ topic: 'chat', text: 'Hello' });
    connection.emitJson({ topic: 'mail', text: 'New mail' });
    expect(texts).toEqual(['New mail']);
  });

  it('goes online without fakeAsync', async () => {
    serve('/notifications');
    const service = TestBed.inject(NotificationService);
    await flushServersAsync();
    expect(service.online()).toBe(true);
  });
});
