import { type ErrorCode, messageOf, SinkError } from '../../base/errors.js';
import { errorFromCode, kafkaErrorType } from './kafkajs.js';

type Verdict = readonly [code: ErrorCode, message: string, fix: string];

const LOGIN_FIX = 'Check source.sasl against the listener on this port.';

/** The answers that waiting does not cure. */
const FINAL_ANSWERS: Readonly<Record<string, Verdict | undefined>> = {
  TOPIC_AUTHORIZATION_FAILED: [
    'AUTH_FAILED',
    'Kafka denies this user the topic.',
    'Grant it Read and Describe on the topic: kafka-acls.sh --add --consumer.',
  ],
  GROUP_AUTHORIZATION_FAILED: [
    'AUTH_FAILED',
    'Kafka denies this user the consumer group.',
    'Grant it Read on the group, or set source.groupId to a group that it may use.',
  ],
  UNSUPPORTED_SASL_MECHANISM: ['AUTH_FAILED', 'This listener does not offer that SASL mechanism.', LOGIN_FIX],
  ILLEGAL_SASL_STATE: ['AUTH_FAILED', 'This listener does not use SASL.', LOGIN_FIX],
  INCONSISTENT_GROUP_PROTOCOL: [
    'REFUSED',
    'Another connector, or another kind of consumer, is running in this group.',
    'Stop the job that this one replaces, or set another source.groupId.',
  ],
  GROUP_MAX_SIZE_REACHED: ['REFUSED', 'The group is full.', "Run fewer tasks, or raise the brokers' group.max.size."],
  INVALID_GROUP_ID: ['CONFIG_INVALID', 'Kafka refuses this group id.', 'Set another source.groupId.'],
  INVALID_TOPIC_EXCEPTION: ['CONFIG_INVALID', 'Kafka refuses this topic name.', 'Correct source.topics.'],
  INVALID_SESSION_TIMEOUT: [
    'CONFIG_INVALID',
    'Kafka refuses the session timeout.',
    "Set source.sessionTimeout between the brokers' group.min.session.timeout.ms and group.max.session.timeout.ms.",
  ],
  UNSUPPORTED_VERSION: ['REFUSED', 'This broker lacks a request version that we need.', 'Use Kafka 1.0 or later.'],
  CORRUPT_MESSAGE: [
    'SOURCE_CORRUPT',
    "The broker finds this partition's log damaged.",
    'Move its leader to a replica that is whole.',
  ],
};

export function unavailable(place: string, message: string, fix?: string, cause?: unknown): SinkError {
  fix ??= 'This passes during restarts and leader elections. If it lasts, check the brokers.';
  return new SinkError('SOURCE_UNAVAILABLE', message, { place, fix, cause });
}

/** What went wrong with a request about `place`. The broker's own error is kept as the cause. */
export function requestFault(error: unknown, place: string): SinkError {
  if (error instanceof SinkError) return error;
  const type = kafkaErrorType(error);
  if (type === 'SASL_AUTHENTICATION_FAILED') {
    return new SinkError('AUTH_FAILED', `Kafka refused the login: ${messageOf(error)}`, { place, fix: LOGIN_FIX });
  }
  const verdict = FINAL_ANSWERS[type ?? ''];
  if (verdict !== undefined) return new SinkError(verdict[0], verdict[1], { place, fix: verdict[2], cause: error });
  const message = type ? `Kafka answered ${type}: ${messageOf(error)}.` : `The request failed: ${messageOf(error)}.`;
  return unavailable(place, message, undefined, error);
}

export function faultFromCode(code: number, place: string): SinkError {
  return requestFault(errorFromCode(code), place);
}

/** Whether a fault from `requestFault` stands for one of these Kafka errors. */
export function answered(fault: unknown, ...types: string[]): boolean {
  return fault instanceof SinkError && types.includes(kafkaErrorType(fault.cause) ?? '');
}

const ADDRESS_FIX =
  "Check that the broker is up. If this address is not in source.brokers, it is from the broker's advertised.listeners.";

export function socketFault(error: NodeJS.ErrnoException, place: string): SinkError {
  const code = error.code ?? '';
  const refused = (message: string, fix: string): SinkError => new SinkError('AUTH_FAILED', message, { place, fix });
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') {
    return refused(
      `The broker's certificate is for another host. ${error.message}`,
      'Use a name that the certificate lists, or set source.tls.checkHostname to false.',
    );
  }
  if (/^ERR_SSL_.*ALERT_.*(CERTIFICATE|UNKNOWN_CA|HANDSHAKE_FAILURE)/.test(code)) {
    return refused(
      `The broker refused the TLS handshake (${code}).`,
      'If it wants a client certificate, set one that it trusts: source.tls.cert and key, or source.tls.keystore.',
    );
  }
  if (/CERT|UNABLE_TO_VERIFY|INVALID_(CA|PURPOSE)/.test(code)) {
    return refused(
      `The broker's certificate is not trusted: ${error.message}.`,
      'Name its authority in source.tls.ca or source.tls.truststore.',
    );
  }
  return unavailable(place, `The connection to Kafka failed: ${code || error.message}.`, ADDRESS_FIX);
}

export function timeoutFault(place: string, timeoutMs: number): SinkError {
  return unavailable(place, `Kafka did not answer within ${timeoutMs / 1000} s.`, ADDRESS_FIX);
}

/** A listener that wants other security just hangs up, so how far we got is the only clue. */
export function hangUpFault(place: string, answers: number, uses: { tls: boolean; sasl: boolean }): SinkError {
  let hint: string | undefined;
  if (answers === 0 && uses.tls) hint = 'Check that it uses TLS, and whether it wants a client certificate.';
  else if (answers === 0) hint = 'If it uses TLS, set source.tls.';
  else if (answers === 1 && !uses.sasl) hint = 'If it wants a login, set source.sasl.';
  return unavailable(place, 'The broker closed the connection.', hint && `Check that this is Kafka's port. ${hint}`);
}

/** `prefix` is the first four bytes of an answer that cannot be Kafka's. */
export function foreignAnswerFault(place: string, prefix: number): SinkError {
  const isTlsAlert = prefix >>> 16 === 0x1503;
  return isTlsAlert
    ? new SinkError('AUTH_FAILED', 'This listener uses TLS.', { place, fix: 'Set source.tls.' })
    : unavailable(place, 'What answers on this port is not Kafka.', 'Correct the port in source.brokers.');
}
