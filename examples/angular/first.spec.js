import { fakeAsync, TestBed } from '@angular/core/testing';
import 'ws-double/jasmine';
import { NotificationService } from './notification.service.ts';

const { advanceTime, install, serve, uninstall } = jasmine.ws();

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
