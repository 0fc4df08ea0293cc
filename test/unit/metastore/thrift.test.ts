import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ByteWriter } from '../../../src/base/byte-writer.js';
import { encodeCall, Struct, scanReply, structs, text, textMap } from '../../../src/metastore/thrift.js';

test('a message that comes a byte at a time ends at its last', () => {
  const message = encodeCall('m', [textMap({ a: 'é', '': '' }), structs([new Struct({ 9: text('x') })])]);
  const input = new ByteWriter(1);
  const scan = scanReply(input);
  for (const byte of message.subarray(0, -1)) {
    input.byte(byte);
    assert.equal(scan.next().done, false);
  }
  input.byte(0);
  const reply = scan.next();
  assert.ok(reply.done);
  assert.deepEqual(reply.value.body.textMap(1), { a: 'é', '': '' });
  assert.equal(reply.value.body.structs(2)[0].text(9), 'x');
});

test('fields that we do not know survive a change', () => {
  const unknown = '0a0063' + '7fffffffffffffff' + '0e0064' + '0800000001' + '00000005';
  const changed = Struct.parse(Buffer.from(`${unknown}00`, 'hex')).with({ 1: text('a') });
  assert.equal(changed.bytes.toString('hex'), `0b00010000000161${unknown}00`);
});

test('bytes that are not Thrift are refused', () => {
  for (const hex of ['0b0001ffffffff00', '630001', '0c0001'.repeat(200), '0f0001007fffffff', '0b0001000000ff']) {
    assert.throws(() => Struct.parse(Buffer.from(hex, 'hex')), /not in Thrift/, hex);
  }
});
