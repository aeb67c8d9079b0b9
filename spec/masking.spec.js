import { insist, thrownBy, useFake } from './support/runner.js';
import { open, URL } from './support/sockets.js';

const failureOf = (socket) => thrownBy(() => insist(socket).toBeClosed()).message;

describe('a failure', () => {
  useFake();

  for (const parameter of [
    'country_code=DE',
    'disconnect_err_code=4000',
    'status-code=404',
    'token_type=bearer',
    'session_timeout=30',
    'max_tokens=100',
    'sort_key=name',
    'new_session=true',
  ]) {
    it(`shows ${parameter} in a URL`, () => {
      expect(failureOf(open(`${URL}?${parameter}`))).toContain(`${URL}?${parameter}`);
    });
  }

  for (const name of [
    'code',
    'code_verifier',
    'auth_code',
    'verificationCode',
    'invite-code',
    'access_token',
    'api_key',
    'subscription-key',
    'session_id',
    'sig',
  ]) {
    it(`masks ${name} in a URL`, () => {
      expect(failureOf(open(`${URL}?a=1&${name}=hunter2`))).toContain(`${URL}?a=1&${name}=***`);
    });
  }

  it('masks only the secrets among the fields of a message', () => {
    const socket = open();
    socket.send('{"code":"E1","zip_code":"10115","token_type":"bearer","otp_code":"123456"}');
    expect(failureOf(socket)).toContain(
      '{"code":"E1","zip_code":"10115","token_type":"bearer","otp_code":"***"}',
    );
  });
});
