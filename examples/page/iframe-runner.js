// As much of Cypress as chat.cy.js uses. Like Cypress, it keeps the page in a same-origin iframe, and
// has a first script in that page call the parent before the page's own scripts run.
let frame;
let commands = Promise.resolve();

function enqueue(command) {
  commands = commands.then(command);
  return { then: enqueue };
}

globalThis.cy = {
  visit: (path, { onBeforeLoad }) =>
    enqueue(() => {
      globalThis.beforeFrameLoads = onBeforeLoad;
      frame = Object.assign(document.createElement('iframe'), { src: `/framed${path}` });
      return new Promise((resolve) => (document.body.appendChild(frame).onload = resolve));
    }),
  window: () => enqueue(() => frame.contentWindow),
  contains: (text) =>
    enqueue(() => {
      if (!frame.contentDocument.body.textContent.includes(text)) throw new Error(`No ${text}`);
    }),
};

globalThis.it = (name, body) => {
  body();
  globalThis.finished = commands;
};
