import { fakeAsync } from '@angular/core/testing';
import { HubConnectionBuilder } from '@microsoft/signalr';
import { Client } from '@stomp/stompjs';
import { createClient } from 'graphql-ws';
import { io } from 'socket.io-client';
import { serveGraphql } from 'ws-double/graphql';
import { serveSignalR } from 'ws-double/signalr';
import { serveSocketIo } from 'ws-double/socket.io';
import { serveStomp } from 'ws-double/stomp';

const { advanceTime, install, uninstall } = jasmine.ws();

/** Each connects a default client, calls back once it is in, and returns the way to leave. */
const CLIENTS = {
  SignalR(done) {
    serveSignalR('/hub');
    const client = new HubConnectionBuilder().withUrl('https://example.test/hub').build();
    client.start().then(done);
    return () => client.stop();
  },
  'Socket.IO'(done) {
    serveSocketIo('https://example.test');
    const client = io('https://example.test').on('connect', done);
    return () => client.disconnect();
  },
  GraphQL(done) {
    serveGraphql('/graphql');
    const client = createClient({ url: 'wss://example.test/graphql', on: { connected: done } });
    const sink = { next() {}, error() {}, complete() {} };
    return client.subscribe({ query: 'subscription { price }' }, sink);
  },
  STOMP(done) {
    serveStomp('/stomp');
    const client = new Client({ brokerURL: 'wss://example.test/stomp', onConnect: done });
    client.activate();
    return () => client.deactivate();
  },
};

describe('in fakeAsync', () => {
  beforeEach(() => install());
  afterEach(() => uninstall());

  for (const [name, connect] of Object.entries(CLIENTS)) {
    it(`${name} connects in one call`, fakeAsync(() => {
      let isConnected = false;
      const leave = connect(() => (isConnected = true));
      advanceTime(0);
      expect(isConnected).toBe(true);
      leave();
      advanceTime(0);
    }));
  }
});
