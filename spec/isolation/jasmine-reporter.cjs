// Prints Jasmine's results in the form of Jest's JSON.
module.exports = class {
  #results = [];

  specDone({ description, fullName, status, failedExpectations }) {
    const failureMessages = failedExpectations.map(({ message }) => message);
    this.#results.push({ title: description, fullName, status, failureMessages });
  }

  suiteDone({ failedExpectations }) {
    for (const { message } of failedExpectations) console.error(`Error outside a spec: ${message}`);
  }

  jasmineDone(result) {
    this.suiteDone(result);
    const json = JSON.stringify({ testResults: [{ assertionResults: this.#results }] });
    return new Promise((resolve) => process.stdout.write(`\n${json}\n`, resolve));
  }
};
