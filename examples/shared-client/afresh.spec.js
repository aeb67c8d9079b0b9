import { serveGraphql } from 'ws-double/graphql';
import { install, uninstall } from 'ws-double/jest';

let feed;
beforeEach(() => {
  install();
  jest.resetModules();
  feed = require('./feed.js');
});
afterEach(uninstall);

it.each([1, 2])('gets the price %d', async (price) => {
  const server = serveGraphql('/graphql');
  const result = new Promise(feed.watchPrice);
  (await server.nextOperation()).next({ data: { price } });
  expect(await result).toEqual({ data: { price } });
});
