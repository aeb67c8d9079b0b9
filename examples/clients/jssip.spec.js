import JsSIP from 'jssip';
import { connections, install, uninstall } from 'ws-double/jest';

beforeEach(() => {
  install();
  jest.useFakeTimers();
});
afterEach(() => {
  jest.useRealTimers();
  uninstall();
});

it('registers over the sip subprotocol', async () => {
  const phone = new JsSIP.UA({
    sockets: [new JsSIP.WebSocketInterface('wss://example.test/sip')],
    uri: 'sip:100@example.test',
  });
  phone.start();
  const connection = await connections().next();
  connection.openHandshake().respond();
  expect(connection.protocol).toBe('sip');

  const request = await connection.nextMessage();
  expect(request).toMatch(/^REGISTER sip:example.test /);
  const echoed = request.match(/^(Via|From|To|Call-ID|CSeq|Contact):.*/gm);
  connection.emitMessage(['SIP/2.0 200 OK', ...echoed, 'Content-Length: 0', '', ''].join('\r\n'));
  expect(phone.isRegistered()).toBe(true);
});
