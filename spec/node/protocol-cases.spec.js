// Our protocol servers, on the cases that the real ones are run on. The real graphql-ws server is run
// here. ASP.NET Core and RabbitMQ are run by `test:versions`.
import { describeOurs, runSimulated } from '../protocols/cases.js';
import {
  GRAPHQL_CASES,
  GRAPHQL_URL,
  serveOurGraphql,
  serveRealGraphql,
} from '../protocols/graphql-cases.js';
import { HUB_URL, serveOurHub, SIGNALR_CASES } from '../protocols/signalr-cases.js';
import { BROKER_URL, serveOurBroker, STOMP_CASES } from '../protocols/stomp-cases.js';

describeOurs('serveGraphql(), given', GRAPHQL_CASES, serveOurGraphql, GRAPHQL_URL);
describeOurs('serveSignalR(), given', SIGNALR_CASES, serveOurHub, HUB_URL);
describeOurs('serveStomp(), given', STOMP_CASES, serveOurBroker, BROKER_URL);

describe('the real graphql-ws server, given', () => {
  for (const [name, { run, expected }] of Object.entries(GRAPHQL_CASES)) {
    it(name, async () => {
      expect(await runSimulated(serveRealGraphql, GRAPHQL_URL, run)).toEqual(expected);
    });
  }
});
