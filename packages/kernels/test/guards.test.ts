import { Arena, heapUsage } from '@mt/kernels';
import { heap } from '@mt/kernels/internal';
import { expect, test } from 'vitest';

function overrun(sizeBytes, extraBytes, freesEarly) {
  const arena = new Arena();
  const address = arena.allocate(sizeBytes);
  heap().bytes.fill(0, address, address + sizeBytes + extraBytes);
  if (freesEarly) arena.free(address);
  arena.release();
}

test.each([
  [0, false],
  [100, false],
  [100_000, false],
  [100_000, true],
])('a write past the padding of %i bytes fails a test, and one within it does not', (sizeBytes, freesEarly) => {
  overrun(sizeBytes, 64, freesEarly);
  expect(() => overrun(sizeBytes, 65, freesEarly)).toThrow(`${sizeBytes} bytes is written at ${sizeBytes + 64}`);
  expect(heapUsage().usedBytes).toBe(0);
});
