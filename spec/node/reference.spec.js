// Keeps docs/reference/ in step with the source. Each export, method, option and matcher must have a
// heading, and each signature must name what is declared. docs.spec.js checks the samples and the links.
import { readdirSync, readFileSync } from 'node:fs';
import { isNamed, isValue, ownerNameOf, parseSignature, PublicApi } from '../support/public-api.js';

const PROTOCOLS = 'src/servers/protocols';

/** Each entry's source, and the pages that describe its exports. */
const ENTRIES = {
  '.': ['src/index.ts', 'core.md'],
  './jasmine': ['src/jasmine/index.ts', 'core.md'],
  './jest': ['src/jest/index.ts', 'core.md'],
  './vitest': ['src/vitest/index.ts', 'core.md'],
  './playwright': ['src/playwright/index.ts', 'playwright.md', 'core.md'],
  './app': ['src/servers/app/index.ts', 'app.md'],
  './explore': ['src/explore/index.ts', 'explore.md'],
  './socket.io': [`${PROTOCOLS}/socket.io/index.ts`, 'socket.io.md'],
  './graphql': [`${PROTOCOLS}/graphql/index.ts`, 'graphql.md'],
  './stomp': [`${PROTOCOLS}/stomp/index.ts`, 'stomp.md'],
  './signalr': [`${PROTOCOLS}/signalr/index.ts`, 'signalr.md'],
  './traffic': ['src/servers/recording/index.ts', 'traffic.md'],
  './panel': ['src/panel/index.ts', 'panel.md'],
  './page': ['src/page/index.ts', 'page.md'],
  './ws': ['src/compat/ws/index.ts', 'ws.md'],
  './mock-socket': ['src/compat/mock-socket/index.ts', 'drop-ins.md'],
  './jest-websocket-mock': ['src/compat/jest-websocket-mock/index.ts', 'drop-ins.md'],
  './vitest-websocket-mock': ['src/compat/vitest-websocket-mock/index.ts', 'drop-ins.md'],
};

/**
 * For each page, the interface behind each name that it writes before a dot. `bare` lists the interfaces
 * whose members it writes with no such name: options, hooks and matchers.
 */
const RECEIVERS = {
  'core.md': {
    'connections()': 'Connections',
    server: 'Server',
    bare: ['InstallOptions', 'ServerHooks', 'WaitOptions'],
  },
  'connection.md': {
    connection: 'ServerControls',
    handshake: 'OpenHandshake',
    closeHandshake: 'CloseHandshake',
    bare: ['NextMessageOptions'],
  },
  'matchers.md': { bare: ['ConnectionMatchers', 'AsyncConnectionMatchers'] },
  'app.md': { server: 'ServedApp', instance: 'ServedInstance', bare: ['AppOptions'] },
  'explore.md': {
    network: 'Network',
    device: 'Device',
    bare: ['ExploreOptions', 'DependencyOptions'],
  },
  'protocol-servers.md': { server: 'ProtocolServer' },
  'socket.io.md': { server: 'SocketIoServer', socket: 'SocketIoClient', bare: ['SocketIoOptions'] },
  'graphql.md': {
    server: 'GraphqlServer',
    client: 'GraphqlClient',
    operation: 'GraphqlOperation',
    bare: ['GraphqlOptions'],
  },
  'stomp.md': { server: 'StompServer', client: 'StompClient', bare: ['StompOptions'] },
  'signalr.md': {
    hub: 'SignalRServer',
    client: 'SignalRClient',
    bare: ['SignalROptions', 'SignalRCloseOptions'],
  },
  'traffic.md': { server: 'RecordingServer', bare: ['RelayOptions', 'RecordingOptions'] },
  'panel.md': { bare: ['PanelOptions'] },
  'page.md': { mws: 'ManualWebSocket', connection: 'ConnectionHandle' },
  'playwright.md': { bare: ['Fixtures', 'WebSocketOptions'] },
  'drop-ins.md': { bare: ['ServerMatchers'] },
};

/** Members that a user can reach, and that the reference leaves out on purpose. */
const LEFT_OUT = [
  // Playwright needs these fixtures in the type of `test`. No test uses them.
  'wsDoubleInstallation',
  'wsDoubleOwnContext',
  // These only let the types recognise another library's object.
  'asymmetricMatch',
  'handleUpgrade',
  'listening',
  'maxHeadersCount',
];

/** The two functions of a codec are the user's, and are described with the option `codec`. */
const CODEC_FUNCTIONS = ['{…}.encode', '{…}.decode'];

const read = (page) => readFileSync(`docs/reference/${page}`, 'utf8');
const PAGES = readdirSync('docs/reference');

/** The parts of a page, each from one heading to the next. `names` are the heading's words in backticks. */
function sectionsOf(page) {
  return read(page)
    .split(/^(?=##+ )/m)
    .slice(1)
    .map((text) => {
      const [heading] = text.split('\n');
      const [, signatures] = /^```ts signature\n(.*?)\n```$/ms.exec(text) ?? [];
      return {
        heading,
        names: Array.from(heading.matchAll(/`([^`]+?)(?:\(\))?`/g), ([, name]) => name),
        signatures: signatures?.split('\n') ?? [],
        hasExample: /^```jsx?$/m.test(text),
      };
    });
}

describe('the reference', () => {
  let api;
  let publicMembers;

  beforeAll(() => {
    const files = Object.values(ENTRIES).map(([file]) => file);
    api = new PublicApi(files);
    // No export leads to the matchers: the runners' entries add them to `expect`.
    const matchers = RECEIVERS['matchers.md'].bare.map((name) => api.interfaceNamed(name));
    const exported = files.flatMap((file) => api.exportsOf(file));
    const reached = api.membersReachedFrom([...exported, ...matchers]);
    publicMembers = reached.filter(({ name }) => !LEFT_OUT.includes(name));
  }, 120_000);

  /** Finds an interface that an entry of the page exports, or else the only one of that name. */
  function interfaceFor(page, name) {
    return exportsOn(page).find((each) => each.name === name) ?? api.interfaceNamed(name);
  }

  function exportsOn(page) {
    const entries = Object.values(ENTRIES).filter(([, firstPage]) => firstPage === page);
    return entries.flatMap(([file]) => api.exportsOf(file));
  }

  /** The declarations that a page can mean by a name such as `serve`, `only` or `mws.bus.on`. */
  function resolve(page, path) {
    const { bare = [], ...receivers } = RECEIVERS[page] ?? {};
    const [first, ...rest] = path.split('.');
    if (rest.length === 0) {
      const members = bare.flatMap((name) => api.memberOf(interfaceFor(page, name), first) ?? []);
      return [...exportsOn(page).filter(({ name }) => name === first), ...members];
    }
    const start = receivers[first]
      ? interfaceFor(page, receivers[first])
      : api.namespaceNamed(first);
    const member = rest.reduce((owner, name) => owner && api.memberOf(owner, name), start);
    return member ? [member] : [];
  }

  function fits(written, declared) {
    const hasFields = (symbol, fields) => fields.every((it) => api.fieldsOf(symbol).includes(it));
    if (!written.parameters) return hasFields(declared, written.fields);
    return api.overloadsOf(declared).some(({ typeParameters, parameters }) => {
      const fitsParameter = ({ name, fields }, index) =>
        isNamed(parameters[index], name) && hasFields(parameters[index], fields);
      return (
        written.typeParameters.every((name) => typeParameters.includes(name)) &&
        written.parameters.length === parameters.length &&
        written.parameters.every(fitsParameter)
      );
    });
  }

  function isTrueSignature(page, line) {
    const written = parseSignature(line);
    if (!written) return false;
    const path = written.receiver ? `${written.receiver}.${written.name}` : written.name;
    return resolve(page, path).some((declared) => fits(written, declared));
  }

  const nameOf = (member) => `${ownerNameOf(member) ?? '{…}'}.${member.name}`;
  const isOption = (member) => /(Options|Hooks)$/.test(ownerNameOf(member) ?? '');
  const isCodecFunction = (member) => CODEC_FUNCTIONS.includes(nameOf(member));
  const needsHeading = (member) => isOption(member) || api.isCallable(member);

  it('covers each entry of the package', () => {
    const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
    const entries = Object.keys(exports).filter((name) => exports[name].import);
    expect(Object.keys(ENTRIES)).toEqual(jasmine.arrayWithExactContents(entries));
  });

  for (const [entry, [file, ...pages]] of Object.entries(ENTRIES)) {
    it(`has a heading for each export of '${entry}'`, () => {
      const headed = pages.flatMap(sectionsOf).flatMap(({ names }) => names);
      const names = api
        .exportsOf(file)
        .filter(isValue)
        .map(({ name }) => name);
      expect(names.filter((name) => !headed.includes(name))).toEqual([]);
    });
  }

  it('has a heading for each method, option and matcher', () => {
    const headed = PAGES.flatMap((page) =>
      sectionsOf(page).flatMap(({ names }) => names.flatMap((name) => resolve(page, name))),
    );
    const described = new Set(headed.flatMap(({ declarations }) => declarations));
    const wanted = publicMembers.filter(needsHeading).filter((member) => !isCodecFunction(member));
    const missing = wanted.filter(({ declarations }) => !described.has(declarations[0]));
    expect(wanted.length).toBeGreaterThan(150);
    expect([...new Set(missing.map(nameOf))]).toEqual([]);
  });

  it('names each field', () => {
    const code = PAGES.flatMap((page) => read(page).match(/```.*?```|`[^`]+`/gs)).join(' ');
    const words = new Set(code.match(/\w+/g));
    const missing = publicMembers.filter(({ name }) => !words.has(name));
    expect([...new Set(missing.map(nameOf))]).toEqual([]);
  });

  it('has a heading for each kind of fault', () => {
    const kinds = api.valuesOf(exportsOn('explore.md').find(({ name }) => name === 'FaultKind'));
    const sections = sectionsOf('explore.md').filter(({ heading }) => heading.includes(' Fault '));
    expect(sections.flatMap(({ names }) => names)).toEqual(jasmine.arrayWithExactContents(kinds));
  });

  for (const page of PAGES) {
    const withSignatures = sectionsOf(page).filter(({ signatures }) => signatures.length > 0);
    if (withSignatures.length === 0) continue;

    it(`has signatures in ${page} that agree with the declarations`, () => {
      const lines = withSignatures.flatMap(({ signatures }) => signatures);
      expect(lines.filter((line) => !isTrueSignature(page, line))).toEqual([]);
    });

    it(`has an example for each signature in ${page}`, () => {
      const lacking = withSignatures.filter(({ hasExample }) => !hasExample);
      expect(lacking.map(({ heading }) => heading)).toEqual([]);
    });
  }

  for (const [fault, line] of Object.entries({
    'an unknown function': 'connect(pattern: UrlPattern): void',
    'an unknown method': 'server.restart(): void',
    'a renamed parameter': 'server.broadcast(message: MessageData): void',
    'a missing parameter': 'server.answer(match: Match): void',
    'an unknown option': 'connections().next(options?: { limit?: number }): Promise<FakeWebSocket>',
    'an unknown type parameter':
      'withMock<Value>(fn: () => Value, options?: InstallOptions): Value',
  })) {
    it(`would not accept a signature with ${fault}`, () => {
      expect(isTrueSignature('core.md', line)).toBe(false);
    });
  }
});
