import { HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { connections, flushServersAsync } from 'ws-double';
import { serveSignalR } from 'ws-double/signalr';
import { countingPort } from '../support/counting-port.js';
import { until, useFake } from '../support/runner.js';

describe('a query in a pattern', () => {
  useFake();

  for (const query of ['user=a@b.c', 'name=a%20b', 'debug', 'b=1&a=2']) {
    it(`is found again when SignalR has rewritten ?${query}`, async () => {
      const port = await countingPort();
      const url = `http://${port.host}/hub?${query}`;
      serveSignalR(url);
      const client = new HubConnectionBuilder()
        .withUrl(url)
        .configureLogging(LogLevel.None)
        .build();
      await client.start().finally(port.stop);
      await client.stop();
      expect(await port.count()).toBe(0);
    });
  }

  it('still tells other values apart', () => {
    for (const query of ['a=1%262', 'a=1&2', 'a=1%262&b']) new WebSocket(`wss://a.test/?${query}`);
    expect(connections('/?a=%31%262').count()).toBe(1);
  });
});

// Plain Node has no XHR.
for (const Request of [globalThis.XMLHttpRequest].filter(Boolean)) {
  describe('an XHR that a server takes', () => {
    useFake();

    function negotiate(authorize, timeout) {
      serveSignalR('/hub', { authorize });
      const [request, events] = [new Request(), []];
      for (const type of ['loadstart', 'progress', 'load', 'timeout', 'loadend']) {
        request.addEventListener(type, () => events.push(type));
      }
      request.open('POST', 'https://example.test/hub/negotiate?negotiateVersion=1');
      Object.assign(request, { timeout }).send();
      return events;
    }

    it('tells of its progress', async () => {
      const events = negotiate(() => true, 60_000);
      await flushServersAsync();
      expect(events).toEqual(['loadstart', 'progress', 'load', 'loadend']);
    });

    it('times out', async () => {
      const events = negotiate(() => new Promise(() => {}), 5);
      await until(() => events.includes('loadend'));
      expect(events).toEqual(['loadstart', 'timeout', 'loadend']);
    });
  });
}
