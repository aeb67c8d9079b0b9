import { install, uninstall } from 'ws-double';
import { open } from '../support/sockets.js';

beforeEach(() => install());
afterEach(() => uninstall());

it('fails with a socket open', () => {
  open().send('hello');
  expect('right').toBe('wrong');
});
