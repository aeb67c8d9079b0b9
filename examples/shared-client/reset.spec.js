import { serveGraphql } from 'ws-double/graphql';
import { install, reset, uninstall } from 'ws-double/jest';

install();
const { watchPrice } = require('./feed.js');

afterEach(reset);
afterAll(uninstall);

it.each([1, 2])('gets the price %d', async (price) => {
  const server = serveGraphql('/graphql');
  const result = new Promise(watchPrice);
  (await server.nextOperation()).next({ data: { price } });
  expect(await result).toEqual({ data: { price } });
});
