// One level of a sort key: an array of u64 words, or a string column. sort.ts in @mt/columns fills these in as four u32 values.
@unmanaged
export class Level {
  /** The words, or the string bytes. */
  data: usize;
  /** 0 for words. */
  offsets: usize;
  descending: u32;
  unused: u32;
}
