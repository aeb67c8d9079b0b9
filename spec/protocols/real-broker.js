// A spec that `test:versions` runs, with the folder that it has installed RabbitMQ in.
import { describeReal } from './cases.js';
import { startRabbitMq } from './real-servers.js';
import { STOMP_CASES } from './stomp-cases.js';

describeReal('RabbitMQ', STOMP_CASES, () => startRabbitMq(process.env.SERVER_PREFIX));
