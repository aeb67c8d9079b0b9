/* global cy */
import { install, uninstall } from 'ws-double';
import { serveStomp } from 'ws-double/stomp';

it('shows what the broker publishes', () => {
  let broker;
  cy.visit('/stomp', {
    onBeforeLoad(win) {
      install({ target: win });
      broker = serveStomp('/stomp');
    },
  });
  cy.window()
    .then(() => broker.nextSubscription('/topic/news'))
    .then(() => broker.publish('/topic/news', 'Extra'));
  cy.contains('Extra');
  cy.window().then(uninstall);
});
