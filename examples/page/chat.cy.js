/* global cy */
import { getScript } from 'ws-double/page';

it('shows what the server says', () => {
  cy.visit('/', {
    onBeforeLoad(win) {
      const script = win.document.createElement('script');
      script.innerText = getScript();
      win.document.head.appendChild(script);
      win.mws.track('/chat');
    },
  });
  cy.window()
    .then((win) => win.mws.when('/chat'))
    .then((connection) => {
      connection.openHandshake().respond();
      connection.emitMessage('Welcome');
    });
  cy.contains('Welcome');
});
