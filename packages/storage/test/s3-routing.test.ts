import { expect, test } from 'vitest';
import { inRegion, maySign, regionOfHost } from '../src/s3/routing.js';

test.each([
  ['b.s3.amazonaws.com', undefined, 'b.s3.eu-west-1.amazonaws.com'],
  ['s3.amazonaws.com', undefined, 's3.eu-west-1.amazonaws.com'],
  ['b.s3-us-west-2.amazonaws.com', 'us-west-2', 'b.s3.eu-west-1.amazonaws.com'],
  ['a.b.s3.dualstack.us-gov-west-1.amazonaws.com', 'us-gov-west-1', 'a.b.s3.dualstack.eu-west-1.amazonaws.com'],
  ['s3.example.com', undefined, 's3.example.com'],
])('%s has its region, and its host in another', (host, region, moved) => {
  const url = new URL(`https://${host}/key`);
  expect([regionOfHost(url), inRegion(url, 'eu-west-1').host]).toEqual([region, moved]);
});

test.each([
  ['https://b.s3.amazonaws.com/k', 'https://b.s3-eu-west-1.amazonaws.com/k', false, true],
  ['https://s3.amazonaws.com/b/k', 'https://b.s3.eu-west-1.amazonaws.com/k', false, true],
  ['https://b.s3.amazonaws.com/k', 'https://other.s3.amazonaws.com/k', true, false],
  ['https://b.s3.amazonaws.com/k', 'http://b.s3.amazonaws.com/k', true, false],
  ['https://example.com/b/k', 'https://s3.amazonaws.com/b/k', true, false],
  ['https://example.com/b/k', 'https://example.com:9000/b/k', false, true],
  ['https://example.com/b/k', 'https://example.com/b/other', false, false],
  ['https://example.com/b/k', 'https://example.com/b/k?acl', false, false],
  ['https://example.com/b/k', 'https://example.org/b/k', false, false],
  ['https://example.com/b/k', 'https://example.org/b/k', true, true],
])('from %s to %s, listed: %s, a request is signed: %s', (from, to, isListed, expected) => {
  expect(maySign(new URL(from), new URL(to), isListed)).toBe(expected);
});
