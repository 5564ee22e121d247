import { generateKeyPairSync, sign, X509Certificate } from 'node:crypto';

const TAGS = { integer: 2, bits: 3, octets: 4, id: 6, text: 12, time: 23, sequence: 48, set: 49 };
const IDS = { ecdsaWithSha256: '2a8648ce3d040302', commonName: '550403', alternativeNames: '551d11' };

/** One value in DER. */
function der(tag: number, ...content: (Buffer | string | number[])[]): Buffer {
  const body = Buffer.concat(content.map((piece) => Buffer.from(piece)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

const sequence = (...items: Buffer[]): Buffer => der(TAGS.sequence, ...items);
const id = (name: keyof typeof IDS): Buffer => der(TAGS.id, Buffer.from(IDS[name], 'hex'));

/** A new certificate for 127.0.0.1 that signs itself, and its key, in PEM. Node can make keys, but no certificates. */
export function loopbackCertificate(): { certificate: string; key: string } {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const algorithm = sequence(id('ecdsaWithSha256'));
  const name = sequence(der(TAGS.set, sequence(id('commonName'), der(TAGS.text, '127.0.0.1'))));
  const addresses = sequence(id('alternativeNames'), der(TAGS.octets, sequence(der(0x87, [127, 0, 0, 1]))));
  const signed = sequence(
    der(0xa0, der(TAGS.integer, [2])),
    der(TAGS.integer, [1]),
    algorithm,
    name,
    sequence(der(TAGS.time, '200101000000Z'), der(TAGS.time, '491231000000Z')),
    name,
    publicKey.export({ type: 'spki', format: 'der' }),
    der(0xa3, sequence(addresses)),
  );
  const whole = sequence(signed, algorithm, der(TAGS.bits, [0], sign('sha256', signed, privateKey)));
  return {
    certificate: String(new X509Certificate(whole)),
    key: String(privateKey.export({ type: 'pkcs8', format: 'pem' })),
  };
}
